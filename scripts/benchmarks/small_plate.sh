# shellcheck shell=bash disable=SC2154
# The parts of scripts/benchmark that measure time, memory and messages on small plates.

speed() {
  local case ranks seconds
  case=$(small_case)
  say "Speed on $case: the median of three runs, one rank and two in turn"
  for ranks in 1 2 1 2 1 2; do timed $ranks "$case" "$work/speed"; done |
    jq -s 'group_by(.ranks) | map(sort_by(.wall)[1])' >"$work/speed.json"
  jq -r "$figures"'(.[] | "\(.ranks) rank(s): " + cost, parts), (.[1] | error),
    "two ranks are \(.[0].wall / .[1].wall | round(2)) times faster than one"' "$work/speed.json"
  echo "kernel: $(build/htc3d_probe kernel "$case")"
  echo "gradients to the same cost: $(build/htc3d_probe optimisers "$case")"
  [[ -n $reference ]] || return 0

  echo "score: $(/usr/bin/python3 -B "$reference/peer/score.py" "$reference/coupon" "$work/speed/surface.vtu")"
  say "The peer, which takes minutes"
  (cd "$work" && command time -o peer-time -f %e /usr/bin/python3 -B "$reference/peer/invert.py" "$reference/coupon" --tuned >peer-log)
  seconds=$(<"$work/peer-time")
  echo "peer: $seconds s; last: $(grep gradients "$work/peer-log" | tail -1)"
  jq -r "$figures"'"one rank is \('"$seconds"' / .[0].wall | round(1)) times faster than the peer"' "$work/speed.json"
}

rig() {
  local name
  say "The reference rig, without flaws and with all of them: the median of three runs, in turn"
  for name in clean all clean all clean all; do
    timed 1 "$reference/rig/$name/full.toml" "$work/rig-$name" | jq -c ".name = \"$name\""
  done | jq -rs "$figures"'group_by(.name) | map(sort_by(.wall)[1]) | (.[] | .name + ": " + cost, parts),
    "all flaws take \(.[0].wall / .[1].wall | round(2)) times as long as none"'
}

baseline() {
  local case
  case=$(small_case)
  say "One direct sweep on $case, by plain deal.II and PETSc and by htc3d: processor time to the same error"
  compare_with_baseline "$case" "-pc_type "{jacobi,sor,eisenstat,icc,"icc -pc_factor_levels 1",gamg,hypre}
}

frames() {
  local rate
  say "Memory against the number of frames"
  logged build/htc3d mesh meshes/demo.toml -o build/meshes/demo.msh >/dev/null
  for rate in 2 40; do
    film cases/suite/plastic-25.toml "$work/frames" --refine 0 --set camera.rate=$rate
    timed 1 "$work/frames/case.toml" "$work/frames/results" | jq -r "$figures"'"\(.cameras[0].frames) frames: " + cost'
  done
}

traffic() {
  local case ranks
  case=$(small_case)
  say "Traffic on $case: the fullest rank's unknowns, and counts for each gradient"
  for ranks in 2 4 8 16; do
    (allow_ranks $ranks && mpirun -np $ranks build/htc3d_probe traffic "$case" "$work/traffic")
  done
}
