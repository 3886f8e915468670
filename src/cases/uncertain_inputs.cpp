#include "cases/uncertain_inputs.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <random>
#include <sstream>

#include "cases/toml/key.h"
#include "cases/toml/schema.h"
#include "core/spelling.h"
#include "core/text.h"
#include "htc3d/correlations/air.h"

// An input is moved in the case's own text, which is then read again. So every key that holds a number can
// be uncertain, and the reader checks its unit and range.

namespace htc3d {
namespace {

using Kind = Entry::Kind;

std::vector<std::string> split(const std::string& key_name) {
  std::vector<std::string> parts;
  std::istringstream stream(key_name);
  for (std::string part; std::getline(stream, part, '.');) parts.push_back(part);
  return parts;
}

bool is_position(const std::string& part) {
  return !part.empty() && part.size() < 6 && part.find_first_not_of("0123456789") == std::string::npos;
}

std::string without_positions(const std::string& key_name) {
  std::string plain;
  for (const std::string& part : split(key_name))
    if (!is_position(part)) plain = dotted(plain, part);
  return plain;
}

std::vector<std::string> physical_keys() {
  std::vector<std::string> keys{"camera.calibration", "camera.start"};
  for (const std::string& key_name : case_keys()) {
    const auto starts = [&](std::initializer_list<const char*> prefixes) {
      return std::any_of(prefixes.begin(), prefixes.end(),
                         [&](const char* p) { return key_name.starts_with(p); });
    };
    if (starts({"material.", "boundary.", "wall.", "initial.", "flow.", "gas.", "mesh.unit", "camera.rate",
                "camera.focal", "camera.principal", "camera.distortion", "camera.blur", "camera.calibration.",
                "camera.radiation.", "recovery.coolant"}) &&
        key_name != "gas.time" && key_name != "wall.radiation" &&
        !starts({"material.region", "boundary.group", "gas.file", "gas.unit", "gas.sheet", "gas.separator",
                 "gas.decimal", "gas.probes.column", "camera.radiation.wall_patch", "flow.developed",
                 "flow.direction", "camera.radiation.reflections", "wall.radiation.surroundings.column",
                 "gas.flow.column", "recovery.coolant.column"}))
      keys.push_back(key_name);
  }
  return keys;
}

/// What follows the number in "0.5 K".
std::string unit_text(const std::string& quantity) {
  char* end = nullptr;
  std::strtod(quantity.c_str(), &end);
  return std::string(trimmed(std::string_view(end)));
}

std::string si_unit(const Dimension& dimension) {
  constexpr std::array names{"m", "kg", "s", "K", "rad"};
  std::string text;
  for (std::size_t base = 0; base < names.size(); ++base)
    if (dimension[base] != 0) text += fmt::format(" {}^{}", names[base], dimension[base]);
  return dimension == measure::temperature.dimension ? " K" : text;
}

void move_value(Entry& entry, const UncertainInput& input, double sigmas) {
  for (Entry& item : entry.items) move_value(item, input, sigmas);
  if (entry.kind == Kind::table || entry.kind == Kind::list) return;

  double value = entry.number;
  Dimension dimension = input.dimension;
  if (entry.kind != Kind::number) {
    const std::optional<Unit> unit = parse_unit(unit_text(entry.text));
    if (!unit) throw InputError("this case gives no number for it");
    const bool temperature = unit->dimension == measure::temperature.dimension;
    if (temperature && input.relative) throw InputError("give a temperature's as a difference, as \"0.5 K\"");
    if (dimension != Dimension{} && dimension != unit->dimension)
      throw InputError(fmt::format("its unit does not fit the input's, {}", unit_text(entry.text)));
    dimension = unit->dimension;
    value = parse_quantity(entry.text, {"", "", dimension, temperature}, input.key);
  }
  entry.number = value + sigmas * input.sigma * (input.relative ? value : 1);
  entry.text = fmt::format("{}{}", entry.number, si_unit(dimension));
  entry.kind = dimension == Dimension{} ? Kind::number : Kind::text;
}

/// A list of tables without a position stands for all of them. Returns whether any value was found.
bool move_at(Entry& entry, std::span<const std::string> path, const UncertainInput& input, double sigmas) {
  if (path.empty()) {
    move_value(entry, input, sigmas);
    return true;
  }
  if (is_position(path[0])) {
    const std::size_t position = std::stoul(path[0]);
    if (entry.kind != Kind::list) return position == 0 && move_at(entry, path.subspan(1), input, sigmas);
    return position < entry.items.size() && move_at(entry.items[position], path.subspan(1), input, sigmas);
  }
  if (entry.key == "conductivity" && entry.kind != Kind::table) {  // one axis of an isotropic material
    Entry axes{.key = entry.key};
    for (const char* axis : {"x", "y", "z"}) axes.items.emplace_back(entry).key = axis;
    entry = std::move(axes);
  }
  bool found = false;
  for (Entry& item : entry.items)
    if (entry.kind == Kind::list || item.key == path[0])
      found = move_at(item, path.subspan(entry.kind == Kind::list ? 0 : 1), input, sigmas) || found;
  return found;
}

/// The bias that stands for an input which no number of this case holds, if any.
double* bias_for(Case& a_case, const UncertainInput& input) {
  const std::string key_name = without_positions(input.key);
  const auto demand = [&](const Measure& measure) {
    if (input.relative || (input.dimension != Dimension{} && input.dimension != measure.dimension))
      throw InputError(fmt::format("give it as {}, such as \"{}\"", measure.name, measure.example));
  };
  const auto temperature = [&](double& bias) {
    demand(measure::temperature_difference);
    return &bias;
  };
  if (key_name == "gas.temperature") return temperature(a_case.bias.gas);
  if (key_name == "initial.temperature") return temperature(a_case.bias.initial);
  if (key_name == "wall.radiation.surroundings" && a_case.wall.source != WallSettings::Source::stated)
    return temperature(a_case.bias.surroundings);
  if (key_name == "recovery.coolant" && !a_case.gas.recovery.coolant_column.empty())
    return temperature(a_case.bias.coolant);
  if ((key_name == "camera.calibration" || key_name == "camera.start") && key_name != input.key &&
      a_case.views.size() > 1)
    throw InputError("it holds for all cameras together, so leave out the camera's number");
  if (key_name == "camera.calibration") return temperature(a_case.bias.cameras);
  if (key_name == "camera.start") {
    demand({"a time", "0.05 s", measure::time.dimension});
    return &a_case.bias.start;
  }
  if (key_name == "mesh.unit") {
    if (!input.relative) throw InputError("give the scale of the mesh as a share, such as \"0.5 %\"");
    return &a_case.bias.size;
  }
  return nullptr;
}

UncertainInput read_input(const Key& key, const std::string& key_name) {
  const std::vector<std::string> known = physical_keys();
  if (std::count(known.begin(), known.end(), without_positions(key_name)) == 0)
    throw key.refusal("not a physical input; " + spelling_hint(without_positions(key_name), known, "inputs"));
  UncertainInput input{.key = key_name};
  const std::string unit = key.is_text() ? unit_text(key.text()) : "";
  input.relative = unit == "%";
  if (const std::optional<Unit> parsed = parse_unit(unit)) input.dimension = parsed->dimension;
  input.sigma = key.quantity({"a difference or a share", "3 %", input.dimension},
                             input.relative ? Range{0, 0.5, "from 0 to 50 %"} : range::not_negative);
  input.text = key.is_text() ? toml_string(key.text()) : fmt::format("{}", input.sigma);
  return input;
}

const UncertainInput* listed(const std::vector<UncertainInput>& inputs, const std::string& key_name) {
  const auto found =
      std::find_if(inputs.begin(), inputs.end(), [&](const auto& input) { return input.key == key_name; });
  return found == inputs.end() ? nullptr : &*found;
}

void collect(const Key& key, const std::string& key_name, const Case& a_case,
             std::vector<UncertainInput>& all) {
  if (key.is_table()) {
    for (const std::string& name : key.keys()) collect(key[name], dotted(key_name, name), a_case, all);
  } else if (key.is_list()) {
    const std::vector<Key> items = key.items();
    for (std::size_t i = 0; i < items.size(); ++i)
      collect(items[i], dotted(key_name, std::to_string(i)), a_case, all);
  } else {
    const UncertainInput input = read_input(key, key_name);
    if (listed(all, key_name) != nullptr) throw key.refusal("is given twice; remove one");
    try {
      shifted(a_case, input, 0);
    } catch (const InputError& error) {
      throw key.refusal(error.what());
    }
    all.push_back(input);
  }
}

}  // namespace

std::vector<UncertainInput> read_uncertainty(const Key& table, const Case& a_case) {
  std::vector<UncertainInput> inputs;
  if (table && !table.is_table())
    throw table.refusal("must be a table, such as { material.conductivity = \"3 %\" }");
  if (table) collect(table, "", a_case, inputs);
  return inputs;
}

Case shifted(const Case& a_case, const UncertainInput& input, double sigmas) {
  Case moved = a_case;
  if (double* bias = bias_for(moved, input)) {
    *bias += sigmas * input.sigma;
    return moved;
  }
  moved.uncertainty.clear();
  if (GasSettings& gas = moved.gas;
      input.key == "gas.start" && (gas.start_at_step || !gas.start_clock.empty())) {
    gas.start = sigmas == 0 ? 0 : gas_log_start(gas);  // reading a case opens no other file
    gas.start_at_step = false;
    gas.start_clock.clear();
  }
  // A lens that is left open is moved from none.
  for (ViewSettings& view : moved.views) {
    if (input.key.ends_with(".blur")) view.camera.blur = view.camera.blur.value_or(0);
    if (input.key.find(".distortion") != std::string::npos && !view.camera.distortion)
      view.camera.distortion.emplace();
  }
  Entry top = parse_toml(format_case(moved, a_case.file.parent_path()), a_case.file);
  // The written case has a lag at each probe, and none for them all.
  const auto path = split(input.key == "gas.time_constant" ? "gas.probes.time_constant" : input.key);
  if (!move_at(top, path, input, sigmas))
    throw InputError(path.back() == "time_constant"
                         ? "this case corrects no lag; give gas.time_constant its likeliest value, above 0"
                         : "this case does not use that input");
  if (input.key == "flow.temperature" &&
      a_case.flow->conductivity == air::conductivity(*a_case.flow->temperature))
    std::erase_if(top.find("flow")->items, [](const Entry& item) { return item.key == "conductivity"; });
  try {
    moved = read_case(top, a_case.file);
  } catch (const InputError& error) {
    const std::string message = error.what();  // its line is that of the text made here, which would mislead
    throw InputError(message.substr(message.find(": ", a_case.file.string().size()) + 2));
  }
  moved.base_files = a_case.base_files;
  moved.uncertainty = a_case.uncertainty;
  moved.bias = a_case.bias;
  return moved;
}

Case on_camera_scale(Case a_case) {
  const double bias = a_case.bias.cameras;
  if (bias == 0) return a_case;
  for (Boundary& boundary : a_case.boundaries) boundary.temperature -= bias;
  for (Material& material : a_case.materials) {
    auto& [x, y, z] = material.conductivity;
    for (PiecewiseLinear* property : {&material.density, &material.specific_heat, &x, &y, &z}) {
      std::vector<double> knots = property->knots();
      for (double& knot : knots) knot -= bias;
      *property = {std::move(knots), property->values()};
    }
  }
  return a_case;
}

std::vector<UncertainInput> all_inputs(const std::vector<Case>& runs) {
  std::vector<UncertainInput> all;
  for (const Case& a_case : runs)
    for (const UncertainInput& input : a_case.uncertainty)
      if (listed(all, input.key) == nullptr) all.push_back(input);
  return all;
}

std::vector<Case> with_shared_inputs(std::vector<Case> runs) {
  for (const UncertainInput& input : all_inputs(runs))
    for (Case& a_case : runs) {
      if (listed(a_case.uncertainty, input.key) != nullptr) continue;
      try {
        shifted(a_case, input, 0);
        a_case.uncertainty.push_back(input);
      } catch (const InputError&) {  // this run has no such input
      }
    }
  return runs;
}

std::vector<Case> shifted(std::vector<Case> runs, const std::string& key, double sigmas) {
  for (Case& a_case : runs)
    if (const UncertainInput* input = listed(a_case.uncertainty, key))
      a_case = shifted(a_case, *input, sigmas);
  return runs;
}

std::vector<Case> drawn(std::vector<Case> runs, unsigned draw) {
  std::seed_seq seed{draw};
  std::mt19937_64 random(seed);
  std::normal_distribution<double> normal;
  for (const UncertainInput& input : all_inputs(runs))
    for (int trial = 1;; ++trial) {
      try {
        runs = shifted(runs, input.key, normal(random));
        break;
      } catch (const InputError& error) {
        if (trial < 100) continue;
        throw InputError(fmt::format("{}: uncertainty.{}: no draw stays in range ({}). Check its size.",
                                     runs.front().file.string(), input.key, error.what()));
      }
    }
  return runs;
}

Case drawn(const Case& a_case, unsigned draw) { return drawn(std::vector{a_case}, draw).front(); }

}  // namespace htc3d
