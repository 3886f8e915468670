#include "conduction/linear_solver/petsc_options.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <map>
#include <sstream>

#include "core/spelling.h"
#include "core/text.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

using Words = std::vector<std::string>;

/// With the values that each may take, where "" is none. A report takes none, as that would name a file for
/// PETSc to overwrite.
std::map<std::string, Words> usable_options() {
  std::map<std::string, Words> options{
      {"-ksp_type", {"cg", "fcg", "pipecg", "groppcg", "cr", "minres", "gmres", "fgmres", "lgmres", "bcgs"}},
      {"-pc_type", {"shell"}}};
  for (const char* report : {"-ksp_monitor", "-ksp_monitor_short", "-ksp_monitor_true_residual",
                             "-ksp_converged_reason", "-ksp_view", "-log_view", "-options_view"})
    options[report] = {""};
  for (const char* flag : {"-options_left", "-malloc_debug", "-use_gpu_aware_mpi", "-no_signal_handler"})
    options[flag] = {"", "0", "1", "false", "true", "no", "yes"};
  options["-skip_petscrc"] = {""};
  return options;
}

bool is_option(const std::string& word) {
  return word.size() > 1 && word[0] == '-' && word[1] != '.' &&
         std::isdigit(static_cast<unsigned char>(word[1])) == 0;
}

Words words_of(std::istream&& stream) {
  return {std::istream_iterator<std::string>(stream), std::istream_iterator<std::string>()};
}

std::string environment(const char* name) {
  const char* const value = std::getenv(name);
  return value != nullptr ? value : "";
}

/// Empty if the option can be used.
std::string objection(const std::string& name, const std::string& value) {
  const std::map<std::string, Words> usable = usable_options();
  if (name.starts_with("-pc_") && (name != "-pc_type" || value != "shell"))
    return "htc3d has a preconditioner of its own, by which it also measures each step's error";
  if (name == "-ksp_rtol" || name == "-ksp_atol" || name == "-ksp_max_it")
    return "htc3d sets the tolerances of each solve from the accuracy that the fit needs";
  const auto option = usable.find(name);
  if (option == usable.end()) {
    Words names;
    for (const auto& known : usable) names.push_back(known.first);
    return "it is not among the options that are known to leave the answer as it is (" +
           spelling_hint(name, names, "options") + ")";
  }
  const Words& values = option->second;
  if (std::count(values.begin(), values.end(), value) > 0) return "";
  if (values.size() == 1) return "it takes no value here";
  return values[0].empty() ? "it takes only true or false"
                           : fmt::format("it takes one of {}", fmt::join(values, ", "));
}

void check(const Words& words, const std::string& place) {
  for (std::size_t at = 0; at < words.size(); ++at) {
    const std::string& name = words[at];
    if (!is_option(name))
      throw InputError(
          fmt::format("\"{}\" {} is no option of PETSc, nor the value of one. Remove it.", name, place));
    const std::string value = at + 1 < words.size() && !is_option(words[at + 1]) ? words[++at] : "";
    if (const std::string cause = objection(lower_case(name), value); !cause.empty())
      throw InputError(fmt::format("PETSc's option {}{}{} {} cannot be used: {}. Remove it.", name,
                                   value.empty() ? "" : " ", value, place, cause));
  }
}

}  // namespace

void check_petsc_options(const Words& arguments) {
  check(arguments, "after --");
  check(words_of(std::istringstream(environment("PETSC_OPTIONS"))), "in PETSC_OPTIONS");
  if (const Words yaml = words_of(std::istringstream(environment("PETSC_OPTIONS_YAML"))); !yaml.empty())
    throw InputError(
        fmt::format("PETSC_OPTIONS_YAML ({}) cannot be used. Unset it, and give PETSc's options after --.",
                    fmt::join(yaml, " ")));
}

Warnings unread_petsc_files() {
  namespace fs = std::filesystem;
  Warnings warnings;
  std::error_code ignored;
  const fs::path in_home = environment("HOME") + "/.petscrc";
  for (const fs::path& file : {in_home, fs::path(".petscrc"), fs::path("petscrc")}) {
    if (!fs::is_regular_file(file, ignored) || (file != in_home && fs::equivalent(file, in_home, ignored)))
      continue;
    Words options;
    std::ifstream stream(file);
    for (std::string line; std::getline(stream, line);)
      if (const Words words = words_of(std::istringstream(line)); !words.empty() && is_option(words[0]))
        options.push_back(words[0]);
    if (!options.empty())
      warnings.push_back(
          fmt::format("{} is not read, so these have no effect: {}. Give PETSc's options after --.",
                      file.string(), fmt::join(options, ", ")));
  }
  return warnings;
}

}  // namespace htc3d
