#include "studies/study_folder.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/files.h"
#include "core/output/output.h"
#include "core/stray_bytes.h"
#include "core/text.h"
#include "htc3d/core/error.h"
#include "htc3d/core/version.h"
#include "jobs/checkpoint.h"
#include "mesh/mesh_file.h"
#include "results/recovery_kinds.h"

namespace htc3d {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::json;

std::string dump(const Json& json) { return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n"; }

std::string stamped_name(const fs::path& file, const fs::path& folder) {
  return encode_stray_bytes(fs::relative(file, folder).string());
}

/// All but the files' contents. Paths start at the folder, so that a study can be moved as a whole.
Json recipe(const fs::path& folder, Case a_case, const std::string& method) {
  a_case.instants.reset();
  // A pattern may match more files than it did, none of which has a checksum yet.
  std::vector<std::string> recordings;
  Warnings known;
  for (const ViewSettings& view : a_case.views)
    for (const fs::path& file : Film(view.film, known).files())
      recordings.push_back(stamped_name(file, folder));
  return {{"format", 1},
          {"version", version()},
          {"method", method},
          {"case", format_case(a_case, folder)},
          {"recordings", recordings}};
}

std::string instants_name(const Case& a_case) {
  return instants_names().at(static_cast<std::size_t>(a_case.instants.value_or(Instants::few)));
}

}  // namespace

void stamp_run(const fs::path& folder, const Case& a_case, const std::string& method,
               const std::vector<InputChecksum>& inputs) {
  Json sums;
  for (const InputChecksum& input : inputs) sums[stamped_name(input.file, folder)] = input.sha256;
  for (const char* result : {"summary.json", "surface.vtu"}) sums[result] = sha256(folder / result);
  Output output(folder / stamp_name, {});
  write_file(output.path(stamp_name), dump({{"recipe", recipe(folder, a_case, method)},
                                            {"sha256", sums},
                                            {"temperatures", instants_name(a_case)}}));
  output.commit();
}

bool is_up_to_date(const fs::path& folder, const Case& a_case, const std::string& method,
                   KnownChecksums& checksums) {
  try {
    Json stamp = Json::parse(read_text(folder / stamp_name));
    if (dump(stamp.at("recipe")) != dump(recipe(folder, a_case, method))) return false;
    // The case counts by what it says, which is in the recipe, and not by its bytes.
    stamp.at("sha256").erase(stamped_name(a_case.file, folder));
    for (const fs::path& file : a_case.base_files) stamp.at("sha256").erase(stamped_name(file, folder));
    for (const auto& file : stamp.at("sha256").items())
      if (checksums.of(folder / decode_stray_bytes(file.key())) != file.value()) return false;
    // An include may now lead to another file, and the first release stamped none.
    for (const fs::path& file : mesh_files(a_case.mesh.file))
      if (!stamp.at("sha256").contains(stamped_name(file, folder))) return false;
    return stamp.at("sha256").contains("surface.vtu");
  } catch (const std::exception&) {
    return false;  // solving tells the user better what is wrong
  }
}

bool was_finished_by_another_release(const fs::path& folder) {
  std::error_code missing;
  const fs::file_time_type stamped = fs::last_write_time(folder / stamp_name, missing);
  if (missing || fs::last_write_time(folder / checkpoint_name, missing) > stamped) return false;
  try {
    return Json::parse(read_text(folder / stamp_name)).at("recipe").at("version") != Json(version());
  } catch (const std::exception&) {
    return true;
  }
}

void warn_of_other_instants(const fs::path& folder, const Case& a_case, Warnings& warnings) {
  const std::string then =
      Json::parse(read_text(folder / stamp_name)).value("temperatures", instants_name(a_case));
  if (then != instants_name(a_case))
    warnings.push_back("its temperatures were written with output.temperatures = \"" + then +
                       "\", and are kept. Give --force to write them again.");
}

void check_shared_by_all(const fs::path& output, const Communicator& communicator) {
  // The root's staging folder has a new name, which no host can have from an earlier study.
  std::optional<Output> trial;
  std::string staging;
  communicator.on_root([&] {
    staging = trial.emplace(output / ".htc3d-trial", Output::Paths()).path().parent_path().filename();
  });
  const std::vector<char> name = communicator.concatenate(std::vector(staging.begin(), staging.end()));
  communicator.agree([&] {
    std::error_code ignored;
    if (!fs::is_directory(output / std::string(name.begin(), name.end()), ignored))
      throw InputError(
          fmt::format("{}: not every rank sees this folder, so the runs cannot be solved side by side. "
                      "Choose a folder that all hosts share, or give --ranks-per-run {}",
                      output.string(), communicator.size()));
  });
}

double friction_sigma(const Case& a_case) {
  for (const UncertainInput& input : a_case.uncertainty)
    if (input.key == "flow.friction")
      return input.relative ? input.sigma : input.sigma / a_case.flow->friction.value();
  return 0;
}

void read_run_summary(const fs::path& folder, RunRecord& record) {
  const Json summary = Json::parse(read_text(folder / "summary.json"));
  const auto figure = [&](const std::string& key) {
    const Json::json_pointer place("/" + key);
    return summary.contains(place) && summary[place].is_number() ? summary[place].get<double>() : no_value;
  };
  record.htc_mean = figure("htc_mean");
  record.htc_sigma = figure("htc_mean_sigma");
  record.nusselt_sigma = figure("nusselt_mean_sigma");
  record.reynolds_sigma = figure("reynolds_sigma");
  record.htc_projected = figure("averages/global/htc_projected");
  for (const RecoveryKind& kind : recovery_kinds())
    if (summary.contains(kind.name + "_mean"))
      record.recovery = {kind.name, figure(kind.name + "_mean"), figure(kind.name + "_mean_sigma")};
  record.seen_share = figure("seen_share");
  record.residual_rms = figure("residual_rms");
  record.warnings = summary.at("warnings").get<Warnings>();
  if (!summary.at("converged").get<bool>())
    record.error = "the fit did not converge; see its report.html, and raise solver.max_iterations";
  else if (!(record.htc_mean > 0))
    record.error = "no part of the wetted surface is seen; check the marks and the region";
  if (!record.error.empty()) record.status = RunRecord::Status::failed;
}

}  // namespace htc3d
