# shellcheck shell=bash disable=SC2154
# The parts of scripts/benchmark that work on the full plate, or on the film that --plate names.

readonly plate_htc="24 * (1 - 0.45 * nx) * exp(z / 10)"

# film_plate DIR [OPTION]...
film_plate() {
  logged build/htc3d mesh meshes/inconel.toml -o build/meshes/inconel.msh >/dev/null
  logged mpirun -np 2 build/htc3d synth cases/inconel.toml --htc "$plate_htc" -o "$@" >/dev/null
}

# Sets plate to the case, and alone to the figures of its run on one rank. The parts of one benchmark share both.
run_plate_alone() {
  [[ -z ${alone:-} ]] || return 0
  if [[ -z $plate ]]; then
    film_plate "$work/inconel"
    plate=$work/inconel/case.toml
  fi
  rm -rf "$work/plate"
  alone=$(timed 1 "$plate" "$work/plate")
  jq -r "$figures"'"1 rank: " + cost, parts, error' <<<"$alone"
  du -sb "$work/plate" "$work/plate/temperature" --count-links | paste -s |
    awk -F '\t' '{ printf "  its results take %.1f MB, of which the temperatures %.1f MB\n", $1 / 1e6, $3 / 1e6 }'
}

# Builds the commit that --against names, once, and prints its program.
build_earlier() {
  local folder=$work/commit-$against
  if [[ ! -d $folder ]]; then
    mkdir -p "$folder.part"
    git archive "$against" | tar -x -C "$folder.part"
    mv "$folder.part" "$folder"
  fi
  (cd "$folder" && build htc3d -DHTC3D_TESTS=OFF) >&2 || return
  echo "$folder/build/htc3d"
}

full() {
  local two earlier
  [[ -z $against ]] || earlier=$(build_earlier)
  say "The full plate"
  run_plate_alone
  two=$(timed 2 "$plate" "$work/plate")
  jq -r --argjson one "$alone" "$figures"'"2 ranks: " + cost, parts, error,
    "two ranks are \($one.wall / .wall | round(2)) times faster than one",
    "so at most \(2 * .wall / $one.wall - 1 | percent) % of the work is serial or repeated"' <<<"$two"
  if [[ -n $against ]]; then
    # The same film. Release 0.1.0 knows no reflections, and refuses two lines of its case.
    rm -rf "$work/earlier"
    mkdir "$work/earlier"
    ln -s "$(dirname "$(realpath "$plate")")"/* "$work/earlier"
    sed -i '/^reflections = /d; /^radiation = false$/d' "$work/earlier/${plate##*/}"
    program=$earlier timed 2 "$work/earlier/${plate##*/}" "$work/earlier/results-$against" |
      jq -r --argjson now "$two" --arg commit "$against" "$figures"'"\($commit) on 2 ranks: " + cost, error,
        "on two ranks this build is \(.wall / $now.wall | round(2)) times faster than \($commit)"'
  fi
  echo "kernel: $(build/htc3d_probe kernel "$plate")"
  echo "without marks: $(build/htc3d_probe placing "$plate")"
  compare_with_baseline "$plate" "$best_preconditioner"
}

memory() {
  say "The peak memory of a rank on the full plate"
  run_plate_alone
  command time -o "$work/idle" -f %M build/htc3d --version >/dev/null
  (allow_ranks 8 && timed 8 "$plate" "$work/plate") | jq -r --argjson one "$alone" --argjson idle "$(<"$work/idle")" "$figures"'
    ($idle * 1024 / 1e6) as $libraries |
    "a rank of eight takes \(.megabytes / 8 | round) MB in the mean, which is \(.megabytes / 8 / $one.megabytes | percent) % " +
    "of one alone; the fullest takes \(.fullest | round) MB",
    "without the \($libraries | round) MB of the loaded libraries it is \((.megabytes / 8 - $libraries) / ($one.megabytes - $libraries) | percent) %"'
}

refine() {
  say "The full plate with solver.refine"
  run_plate_alone
  timed 1 "$plate" "$work/refined" --set solver.refine=true | jq -r --argjson one "$alone" "$figures"'
    "refined: " + cost, parts, error,
    "it takes \(unit_cost / ($one | unit_cost) | round(2)) times as long for each unknown and gradient, in \(.megabytes / 1000 | round(1)) GB"'
}

radiation() {
  say "The full plate, without and then with radiation and reflections"
  film_and_time() {
    film_plate "$work/radiation" "$@"
    timed 1 "$work/radiation/case.toml" "$work/radiation/results" | jq -r "$figures"'cost, parts, error'
  }
  film_and_time --set camera.radiation.reflections=false
  film_and_time --set camera.radiation.paint.refractive_index=1.5 --set "wall.radiation={ emissivity = 0.93, surroundings = 303 }"
}
