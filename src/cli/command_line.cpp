#include "cli/command_line.h"

#include <fmt/format.h>

#include <algorithm>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>

#include "core/spelling.h"
#include "htc3d/core/error.h"
#include "htc3d/core/version.h"

namespace htc3d::cli {
namespace {

namespace po = boost::program_options;
using Kind = Option::Kind;
using Words = std::vector<std::string>;

bool asks_for_help(const std::string& word) { return word == "--help" || word == "-h"; }

/// "CASE", "-o DIR" or "--json"
std::string short_form(const Option& option) {
  if (option.is_operand()) return option.placeholder + (option.kind == Kind::operands ? "..." : "");
  const std::string name = option.letter != '\0' ? std::string{'-', option.letter} : "--" + option.name;
  return option.kind == Kind::flag ? name : name + " " + option.placeholder;
}

bool is_needed(const Option& option) { return option.is_operand() || option.kind == Kind::required; }

std::string command_help(const Command& command) {
  std::string text = fmt::format("Usage: {}\n\n{}\n\n", usage(command), command.details);
  for (const Option& option : command.options) {
    text += fmt::format("  {:<20} {}\n", long_form(option), option.help);
  }
  return text + fmt::format("  {:<20} print this help\n\nExample:\n  {}\n", "-h, --help", command.example);
}

std::string program_help(const std::vector<Command>& commands) {
  std::string text =
      "Usage: [mpirun -np N] htc3d COMMAND ...\n\n"
      "Recovers the local heat transfer coefficient of a plate from an infrared film.\n\nCommands:\n";
  for (const Command& command : commands) text += fmt::format("  {:<10} {}\n", command.name, command.summary);
  return text +
         "\n`htc3d COMMAND --help` gives a command's options and an example, and\n`htc3d --version` the "
         "version.\n"
         "Exit status: 0 done, 1 failed or not converged, 2 bad input or usage.\n";
}

InputError misuse(const Command& command, const std::string& cause) {
  return InputError(fmt::format("{}: {}. Usage: {}", command.name, cause, usage(command)));
}

std::vector<po::option> split_into_options(const Command& command, const Words& words) {
  po::options_description description;
  Words known{"--help"};
  for (const Option& option : command.options) {
    if (option.is_operand()) continue;
    const std::string names = option.letter != '\0' ? option.name + ',' + option.letter : option.name;
    description.add_options()(names.c_str(), new po::untyped_value(option.kind == Kind::flag));
    known.push_back("--" + option.name);
  }
  try {
    // An abbreviation that works today would break with the next new option.
    const int style = po::command_line_style::unix_style ^ po::command_line_style::allow_guessing;
    return po::command_line_parser(words).options(description).style(style).run().options;
  } catch (const po::unknown_option& error) {
    const std::string name = error.get_option_name().substr(0, error.get_option_name().find('='));
    throw misuse(command, fmt::format("unknown option {}; {}", name, spelling_hint(name, known, "options")));
  } catch (const po::error& error) {
    throw misuse(command, error.what());
  }
}

Arguments parse_arguments(const Command& command, const Words& words, const Words& petsc) {
  if (!petsc.empty() && !command.uses_petsc) throw misuse(command, "takes no arguments for PETSc after --");
  Arguments arguments{.petsc = petsc};
  for (const po::option& word : split_into_options(command, words)) {
    const auto option = std::find_if(command.options.begin(), command.options.end(), [&](const Option& o) {
      return word.string_key.empty()
                 ? o.kind == Kind::operands || (o.kind == Kind::operand && !arguments.has(o.name))
                 : o.name == word.string_key;
    });
    const std::string value = word.value.empty() ? "" : word.value.front();
    if (option == command.options.end())
      throw misuse(
          command,
          fmt::format("\"{}\" is one argument too many; put quotes around a value with spaces", value));
    if (option->kind != Kind::flag && (value.empty() || value.starts_with("--")))
      throw misuse(command, short_form(*option) + " lacks its value");
    if (arguments.has(option->name) && option->kind != Kind::repeatable && option->kind != Kind::operands)
      throw misuse(command, short_form(*option) + " is given twice");
    arguments.given[option->name].push_back(value);
  }
  for (const Option& option : command.options)
    if (is_needed(option) && !arguments.has(option.name))
      throw misuse(command, fmt::format("{} is missing ({})", short_form(option), option.help));
  return arguments;
}

const Command& find_command(const std::string& name, const std::vector<Command>& commands) {
  Words known;
  for (const Command& command : commands) {
    if (command.name == name) return command;
    known.push_back(command.name);
  }
  known.insert(known.end(), {"--help", "--version"});
  const std::string cause =
      name.empty() ? "a command is missing" : fmt::format("unknown command \"{}\"", name);
  throw InputError(fmt::format("{}; {}", cause, spelling_hint(name, known, "commands")));
}

}  // namespace

std::string usage(const Command& command) {
  std::string text = "htc3d " + command.name;
  for (const Option& option : command.options)
    text += is_needed(option)
                ? " " + short_form(option)
                : fmt::format(" [{}]{}", short_form(option), option.kind == Kind::repeatable ? "..." : "");
  return command.uses_petsc ? text + " [-- PETSC OPTIONS]" : text;
}

std::string long_form(const Option& option) {
  return option.letter == '\0' ? short_form(option)
                               : fmt::format("-{}, --{} {}", option.letter, option.name, option.placeholder);
}

ExitStatus run_command_line(const Words& words, const std::vector<Command>& commands,
                            const Communicator& communicator) {
  const auto answer = [&](const std::string& text) {
    print(text, communicator);
    return ExitStatus::done;
  };
  const std::string first = words.empty() ? "" : words.front();
  if (first == "--version") return answer(fmt::format("htc3d {}\n", version()));
  if (first == "help" || asks_for_help(first))
    return answer(words.size() > 1 ? command_help(find_command(words[1], commands)) : program_help(commands));

  const Command& command = find_command(first, commands);
  const auto dashes = std::find(words.begin(), words.end(), "--");
  const Words own(words.begin() + 1, dashes), petsc(dashes == words.end() ? dashes : dashes + 1, words.end());
  if (std::any_of(own.begin(), own.end(), asks_for_help)) return answer(command_help(command));
  return command.run(parse_arguments(command, own, petsc), communicator);
}

}  // namespace htc3d::cli
