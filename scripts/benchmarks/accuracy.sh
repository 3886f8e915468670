# shellcheck shell=bash disable=SC2154
# The parts of scripts/benchmark that measure errors.

suite() {
  local case name
  say "Virtual experiments; errors and coverage in percent"
  logged build/htc3d mesh meshes/demo.toml -o build/meshes/demo.msh >/dev/null
  printf '| %s ' case gradients local mean hidden sigma covered && echo '|'
  for case in cases/suite/*.toml; do
    name=$work/$(basename "$case" .toml)
    film "$case" "$name"
    timed 1 "$name/case.toml" "$name/results" | jq -r "$figures"'[(.title | sub("Simulated: "; "")), .gradients,
      (.truth.local_error, .truth.mean_error, .truth.hidden_error, .uncertainty.total.htc_local, .truth.covered | percent)]
      | "| " + join(" | ") + " |"'
  done
}

# [flawless=yes] sweep
sweep() {
  local seed name key unknown first=${SEED:-101}
  say "Drawn experiments${flawless:+ without their flaws}; errors and coverage in percent"
  printf '| %s ' seed shape materials flaws pairs local mean sigma covered && echo '|'
  for ((seed = first; seed < first + 40; ++seed)); do
    name=$work/sweep/$seed
    rm -rf "$name"
    logged build/htc3d_probe draw $seed "$name" >"$work/drawn.json"
    unknown="blur distortion $(sed -n 's/^# unknown =//p' "$name/case.toml")"
    if [[ -n ${flawless:-} ]]; then
      sed -Ei '/^(blur|distortion|pattern|dead_pixels|shake) = /d' "$name/case.toml"
      sed -i 's/"flaws": "[^"]*"/"flaws": ""/' "$work/drawn.json"
      unknown=""
    fi
    film "$name/case.toml" "$name/film"
    for key in $unknown; do sed -i "/^$key = /d" "$name/film/case.toml"; done
    build/htc3d invert "$name/film/case.toml" -o "$name/results" &>"$work/log" || true
    jq -c --slurpfile drawn "$work/drawn.json" '$drawn[0] + .truth + {converged, pairs: (.gradients + .hessian_products),
      sigma: .uncertainty.total.htc_mean}' "$name/results/summary.json"
  done | tee "$work/sweep.json" | jq --unbuffered -r "$figures"'[.seed, .shape, .materials, .flaws, .pairs,
    (.local_error, .mean_error, .sigma, .covered | percent)] | "| " + join(" | ") + " |"'
  jq -rs "$figures"'def median: sort[length / 2 | floor];
    "\(map(select(.converged)) | length) of \(length) converged, in a median of \(map(.pairs) | median) pairs of sweeps and at most \(map(.pairs) | max)",
    "the true mean lies within two sigma in \(map(select((.mean_error | fabs) <= 2 * .sigma)) | length)",
    "median local error \(map(.local_error) | median | percent) %, median coverage \(map(.covered) | median | percent) %"' "$work/sweep.json"
}

ideal() { flawless=yes sweep; }

resume() {
  local case whole moment
  case=$(small_case)
  say "Killed on one rank and resumed on two: the largest change of a lateral mean"
  whole=$(timed 1 "$case" "$work/whole" | jq .wall)
  for _ in 1 2 3 4; do
    rm -rf "$work/broken"
    moment=$(jq -n "$whole * (20 + $RANDOM % 70) | round / 100")
    timeout --foreground -s KILL "$moment" build/htc3d invert "$case" -o "$work/broken" &>/dev/null || true
    logged mpirun -np 2 build/htc3d invert "$case" -o "$work/broken" --resume >/dev/null
    paste -d , <(cut -d , -f 2 "$work/whole/profile.csv") <(cut -d , -f 2 "$work/broken/profile.csv") | awk -F , -v moment="$moment" '
      NR > 1 && (square = ($2 / $1 - 1) ^ 2) > most { most = square }
      END { printf "killed after %s s: %.4f %%\n", moment, 100 * sqrt(most) }'
  done
}

tuning() {
  local name
  logged build/htc3d mesh meshes/demo.toml -o build/meshes/demo.msh >/dev/null
  for name in plastic-25 aluminium-400; do
    say "Tuning on $name: the local error in percent, and the gradients, as tuned, at half and at twice the value"
    film cases/suite/$name.toml "$work/$name"
    build/htc3d_probe tuning "$work/$name/case.toml" |
      jq -r '[.constant, (.usual, .half, .twice | "\(.local) (\(.gradients))")] | "| " + join(" | ") + " |"'
  done
}
