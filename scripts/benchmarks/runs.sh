# shellcheck shell=bash disable=SC2034,SC2154
# What the parts of scripts/benchmark share: filming, timed runs, and the figures made of them.

readonly work=build/benchmark

logged() { "$@" 2>$work/log || { cat $work/log >&2; return 1; }; }

# film CASE DIR [OPTION]...: a virtual experiment of the field in the case's "# htc =" line.
film() { logged build/htc3d synth "$1" --htc "$(sed -n 's/^# htc = //p' "$1")" -o "${@:2}" >/dev/null; }

# [program=FILE] timed RANKS CASE DIR [OPTION]...: prints the summary with the whole run's seconds and the ranks'
# peak memory added.
timed() {
  local began=$EPOCHREALTIME
  rm -f $work/memory
  logged mpirun -np "$1" time -a -o $work/memory -f %M "${program:-build/htc3d}" invert "$2" -o "${@:3}" >/dev/null || return
  jq -c --slurpfile memory $work/memory ".wall = $EPOCHREALTIME - $began |
    .megabytes = (\$memory | add * 1024 / 1e6) | .fullest = (\$memory | max * 1024 / 1e6)" "$3/summary.json"
}

readonly figures='def round(n): . * pow(10; n) | round / pow(10; n);
  def percent: if . == null then "-" else 100 * . | round(2) end;
  def unit_cost: 1e6 * .wall * .ranks / .unknowns / .gradients;
  def cost: "\(.gradients) gradients, \(.wall | round(1)) s, \(.megabytes | round) MB in all, " +
    "\(unit_cost | round(1)) core-us for each of \(.unknowns) unknowns and gradient";
  def parts: "  by part: " + (.times | to_entries | map("\(.key) \(.value | round(1)) s") | join(", "));
  def error: .truth // empty | "  error: local \(.local_error | percent) %, mean \(.mean_error | percent) %, covered \(.covered | percent) %";'

small_case() {
  if [[ -n $reference ]]; then
    # That film was made without reflections.
    printf "base = '%s'\ncamera.radiation.reflections = false\n" "$(realpath "$reference/coupon/case.toml")" >$work/coupon.toml
    echo $work/coupon.toml
    return
  fi
  logged build/htc3d mesh meshes/demo.toml -o build/meshes/demo.msh >/dev/null
  film cases/suite/plastic-25.toml $work/plastic-25
  echo $work/plastic-25/case.toml
}

# The quickest of those that the part "baseline" tries.
readonly best_preconditioner="-pc_type eisenstat"

# compare_with_baseline CASE OPTIONS...: each of OPTIONS chooses one of PETSc's preconditioners.
compare_with_baseline() {
  build/htc3d_probe baseline "$@" | jq -r "$figures"'def line: "\(.sweep | round(2)) s, to \(1000 * .error | round(2)) mK";
    (.plain.sweeps | min_by(.sweep)) as $best | (.plain.sweeps[] | "plain, \(.preconditioner): " + line), "htc3d: " + (.ours | line),
    "a sweep of \(.unknowns) unknowns and \(.steps) steps is \($best.sweep / .ours.sweep | round(1)) times faster than the best plain one",
    "with the set-up, \(.ours.set_up | round(2)) s against \(.plain.set_up | round(2)) s, it is " +
    "\(($best.sweep + .plain.set_up) / (.ours.sweep + .ours.set_up) | round(1)) times faster"'
}
