#include "jobs/checkpoint.h"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <sstream>

#include "cases/toml/entry.h"
#include "core/files.h"
#include "core/text.h"
#include "htc3d/core/error.h"

namespace htc3d {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Vector3, x, y, z)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ImagePoint, u, v)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Camera, centre, axes, focal_u, focal_v, skew, principal_point, distortion)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Iteration, number, residual_rms, htc_mean, change, misfit, penalty,
                                   cost_after, products, learnt)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(FitState::RefinedCamera, camera, time_shift, weights, blur, thickness,
                                   holds_blur)

/// Calls `visit(stored name, member)`.
template <class State, class Visit>
void for_members(State& state, const Visit& visit) {
  visit("views", state.cameras);
  visit("log_htc", state.fields);
  visit("stiffness", state.regularisation);
  visit("last_step", state.last_step);
  visit("last_gradient", state.last_gradient);
  visit("steps", state.steps);
  visit("gradient_changes", state.gradient_changes);
  visit("history", state.history);
  visit("corners", state.corners);
  visit("learning", state.learning);
  visit("exact", state.exact);
}

void to_json(nlohmann::json& json, const FitState& state) {
  for_members(state, [&](const char* name, const auto& member) { json[name] = member; });
}

void from_json(const nlohmann::json& json, FitState& state) {
  for_members(state, [&](const char* name, auto& member) { json.at(name).get_to(member); });
}

namespace {

namespace fs = std::filesystem;
using Json = nlohmann::json;

constexpr int format = 2;

/// Adds to a fit of format 1 what format 2 holds besides. Its fields lie on the wetted surface's corners.
void migrate_from_1(Json& fit) {
  fit.update({{"corners", Json::array()}, {"learning", true}, {"exact", false}});
  for (Json& camera : fit.at("views")) camera.update({{"blur", 0}, {"thickness", 0}, {"holds_blur", false}});
  // The cost after a step was not kept, and all that is known is that it was not above the one before.
  for (Json& row : fit.at("history"))
    row.update({{"cost_after", row.at("misfit").get<double>() + row.at("penalty").get<double>()},
                {"products", 0},
                {"learnt", true}});
}

/// Format 1 wrote a blur and a distortion of 0 where the case left them out.
Case without_zero_lenses(Case a_case) {
  for (ViewSettings& view : a_case.views) {
    if (view.camera.blur == 0.0) view.camera.blur.reset();
    if (view.camera.distortion == std::array<double, 2>{}) view.camera.distortion.reset();
  }
  return a_case;
}

/// The case as TOML, without what leaves the path of the fit unchanged.
std::string fitted_settings(Case a_case, const fs::path& output) {
  const SolverSettings defaults;
  a_case.title.clear();
  a_case.colours.clear();
  a_case.flow.reset();
  a_case.instants.reset();
  a_case.uncertainty.clear();
  a_case.solver.max_iterations = defaults.max_iterations;
  a_case.solver.tolerance = defaults.tolerance;
  a_case.solver.monte_carlo = defaults.monte_carlo;
  a_case.solver.history_memory.reset();
  return format_case(a_case, output);
}

/// The first line of `a` that `b` lacks, or else the reverse.
std::string difference(const std::string& a, const std::string& b) {
  for (const auto& [text, other, verb] : {std::tuple(&a, &b, "had"), {&b, &a, "lacked"}}) {
    std::istringstream lines(*text);
    for (std::string line; std::getline(lines, line);)
      if (other->find(line + "\n") == std::string::npos)
        return fmt::format("its case {} `{}`", verb, trimmed(line));
  }
  return "its case had the tables in another order";
}

/// The file is the CBOR of a table, and then the CBOR of that one's CRC-32 as eight hexadecimal digits.
std::string seal_of(std::string_view content) {
  return fmt::format("h{:08x}", crc32_z(0, reinterpret_cast<const Bytef*>(content.data()), content.size()));
}

}  // namespace

Checkpoint::Checkpoint(std::span<const Case> cases, const std::vector<InputChecksum>& inputs,
                       const std::optional<fs::path>& output, const Communicator& communicator)
    : communicator_(communicator),
      file_(output ? *output / checkpoint_name : fs::path()),
      cases_(cases.begin(), cases.end()) {
  // The case counts by what it says, not by its bytes.
  std::copy_if(inputs.begin(), inputs.end(), std::back_inserter(inputs_), [&](const InputChecksum& input) {
    return std::none_of(cases.begin(), cases.end(), [&](const Case& a_case) {
      return input.file == a_case.file ||
             std::count(a_case.base_files.begin(), a_case.base_files.end(), input.file) > 0;
    });
  });
}

void Checkpoint::write(const FitState& state) const {
  if (file_.empty()) return;
  communicator_.on_root([&] {
    Json json{{"format", format},
              {"case", fitted_settings(cases_.front(), file_.parent_path())},
              {"more_cases", Json::array()},
              {"inputs", Json::object()}};
    json["fit"] = state;
    for (const Case& a_case : std::span(cases_).subspan(1))
      json["more_cases"].push_back(fitted_settings(a_case, file_.parent_path()));
    for (const InputChecksum& input : inputs_)
      json["inputs"][input.sha256 + " " + input.file.filename().string()] = true;
    std::string content;
    Json::to_cbor(json, content);
    content += seal_of(content);
    std::error_code ignored;
    fs::create_directories(file_.parent_path(), ignored);
    write_file(file_, content);
  });
}

std::optional<FitState> Checkpoint::read() const {
  std::vector<std::uint8_t> state;
  communicator_.on_root([&] {
    if (fs::exists(file_)) state = Json::to_cbor(read_file());
  });
  state = communicator_.concatenate(state);
  if (state.empty()) return std::nullopt;
  return Json::from_cbor(state).get<FitState>();
}

FitState Checkpoint::read_file() const {
  const auto refusal = [&](const std::string& cause) {
    return InputError(fmt::format("{}: cannot be resumed, since {}. Run without --resume to start afresh.",
                                  file_.string(), cause));
  };
  const std::string bytes = read_first_bytes(file_, input_file_size(file_));
  const std::string_view content(bytes.data(), bytes.size() - std::min(bytes.size(), seal_of("").size()));
  if (!bytes.ends_with(seal_of(content))) throw refusal("it is damaged");
  try {
    Json json = Json::from_cbor(content);
    const int its_format = json.at("format");
    if (its_format > format) throw refusal("it was written by a later htc3d");
    // Read and written again, since a later release may spell the same case with more defaults.
    const auto spelt = [&](const Case& a_case) {
      return fitted_settings(its_format == 1 ? without_zero_lenses(a_case) : a_case, file_.parent_path());
    };
    auto stored = json.value("more_cases", std::vector<std::string>());
    stored.insert(stored.begin(), json.at("case"));
    if (stored.size() != cases_.size())
      throw refusal(fmt::format("it is of a fit of {} run{}", stored.size(), stored.size() == 1 ? "" : "s"));
    for (std::size_t run = 0; run < stored.size(); ++run)
      if (const std::string then = spelt(read_case(parse_toml(stored[run], file_), file_)),
          now = spelt(cases_[run]);
          then != now)
        throw refusal((stored.size() > 1 ? fmt::format("for run {} ", run) : "") + difference(then, now));
    if (its_format == 1) migrate_from_1(json.at("fit"));
    for (const InputChecksum& input : inputs_)
      if (!json.at("inputs").contains(input.sha256 + " " + input.file.filename().string()))
        throw refusal(input.file.string() + " has changed");
    if (json.at("inputs").size() > inputs_.size()) throw refusal("some of its input files are gone");
    return json.at("fit").get<FitState>();
  } catch (const Json::exception&) {
    throw refusal("it is damaged");
  }
}

}  // namespace htc3d
