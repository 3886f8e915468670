#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/diagnostics.h"
#include "core/parallel.h"

namespace htc3d::cli {

enum class ExitStatus { done = 0, failed = 1, bad_input = 2 };

struct Option {
  /// `operands` takes all the operands that are left, and at least one.
  enum class Kind { operand, operands, required, optional, repeatable, flag };
  Kind kind = Kind::optional;
  std::string name;         ///< "output" for --output; also the key in `Arguments`
  std::string placeholder;  ///< "DIR"; empty for a flag
  std::string help;
  char letter = '\0';  ///< 'o' for -o

  [[nodiscard]] bool is_operand() const { return kind == Kind::operand || kind == Kind::operands; }
};

// The options that several commands share.
Option case_operand();   ///< CASE, as "case"
Option output_option();  ///< -o DIR, as "output"
Option set_option();     ///< --set KEY=VALUE, as "set"
Option json_option();    ///< --json, as "json"

/// What a command was given. Its operands and required options are there.
struct Arguments {
  std::map<std::string, std::vector<std::string>> given;
  std::vector<std::string> petsc;  ///< those after --

  [[nodiscard]] bool has(const std::string& name) const { return given.contains(name); }
  [[nodiscard]] const std::string& value(const std::string& name) const { return given.at(name).front(); }
  [[nodiscard]] std::vector<std::string> values(const std::string& name) const {
    return has(name) ? given.at(name) : std::vector<std::string>();
  }
};

/// The option's value as `known` spells it, in whatever letter case it was given. Another is an InputError.
std::string one_of(const Arguments& arguments, const std::string& name,
                   const std::vector<std::string>& known);

/// The number of a camera or the like, if the option is given. Anything but digits is an InputError.
std::optional<std::size_t> number_from_zero(const Arguments& arguments, const std::string& name);

struct Command {
  std::string name;
  std::string summary;  ///< one line, for the list of commands
  std::string details;  ///< for the command's own help
  std::string example;
  std::vector<Option> options;
  bool uses_petsc = false;  ///< whether arguments may follow --
  /// Runs on every rank. What it throws is printed once, and decides the exit status.
  ExitStatus (*run)(const Arguments&, const Communicator&) = nullptr;
};

/// Prints on standard output, once however many ranks call it. It does not communicate.
void print(const std::string& text, const Communicator& communicator);

/// Prints the root's warnings on standard error. It does not communicate.
void print_warnings(const Warnings& warnings, const Communicator& communicator);

}  // namespace htc3d::cli
