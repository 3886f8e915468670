# shellcheck shell=bash disable=SC2154
# The part of scripts/benchmark that places cameras without marks.

# random_cameras SEED LENGTH WIDTH: six [[camera]] tables for a plate of that size in mm. The last three see a quarter
# of it, and every third has a real film's flaws. The generator is Park and Miller's, so that every awk draws the same.
random_cameras() {
  awk -v state="$(($1 * 7919))" -v long="$2" -v wide="$3" '
    function draw(low, high) { state = state * 16807 % 2147483647; return low + (high - low) * state / 2147483647 }
    BEGIN {
      for (camera = 0; camera < 6; ++camera) {
        draw(); tilt = 45 * sqrt(draw(0, 1)); azimuth = draw(0, 360); roll = draw(0, 360); distance = long * draw(3, 10)
        x = long * draw(0.3, 0.7); y = wide * draw(0.3, 0.7)
        print "[[camera]]\nrate = 0.5\nvalues = \"K\""
        if (camera % 3 == 2) print "blur = 0.7\nvirtual.pattern = 0.3\nvirtual.shake = 1\nvirtual.dead_pixels = 50\nvirtual.flakes = 3"
        if (camera >= 3) {
          printf "virtual.target = [%g, %g, 0]\n", x / 1000, y / 1000
          printf "focal_length = %d\n", distance * sqrt(4 * 256 * 192 / (long * wide * cos(tilt / 57.3)))
        }
        printf "virtual.size = [256, 192]\nvirtual.mark_error = 0\nvirtual.distance = %g\n", distance / 1000
        printf "virtual.tilt = \"%g deg\"\nvirtual.azimuth = \"%g deg\"\nvirtual.roll = \"%g deg\"\n", tilt, azimuth, roll
      }
    }'
}

placing() {
  local seed=0 preset long wide conductivity htc name other
  say "Cameras placed without marks: the error and the stated sigma in pixels, the score, and that of the best rival"
  rm -f "$work/placed" "$work/misplaced"
  while read -r preset long wide conductivity htc; do
    name=$work/placing-$((++seed))
    for other in 0 100; do
      logged build/htc3d mesh "meshes/$preset.toml" --set "size=['$long mm', '$wide mm', '8 mm']" \
        --set roughness.seed=$((seed + other)) --set growth=1 -o "$name-$other.msh" >/dev/null
    done
    cat - <(random_cameras $seed "$long" "$wide") >"$name.toml" <<END
# htc = $htc * (1 - 0.45 * nx) * exp(z / 8) * (1 + 0.25 * sin(x / 3) * cos(y / 4))
mesh = { file = "placing-$seed-0.msh", unit = "mm", wetted = ["wetted"] }
material = { density = 1500, specific_heat = 1300, conductivity = $conductivity }
gas.temperature = "70 degC"
initial.temperature = "22 degC"
time.end = 40
END
    film "$name.toml" "$name" --refine 0
    echo "$preset, $long x $wide mm, $conductivity W/(m K)"
    build/htc3d_probe placing "$name/case.toml" | tee -a "$work/placed"
    build/htc3d_probe placing "$name/case.toml" "mesh.file=$PWD/$name-100.msh" >>"$work/misplaced"
  done <<END
small-targets 40 30 0.2 25
aluminium-1 60 40 0.2 60
aluminium-2 50 35 2 150
inconel 60 40 0.2 15
inconel 45 35 15 400
END
  jq -rs 'map(.error // empty) as $errors | "\($errors | length) of \(length) are placed, with a median error of " +
    "\($errors | sort[length / 2 | floor]) pixels and a largest of \($errors | max)"' "$work/placed"
  jq -rs '"with the wrong plate, \(map(.refused // empty) | length) of \(length) are refused"' "$work/misplaced"
}
