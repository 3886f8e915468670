#include "cli/manual.h"

#include <fmt/format.h>

#include "cli/command_line.h"
#include "htc3d/core/version.h"

namespace htc3d::cli {
namespace {

std::string troff(const std::string& text) {
  std::string escaped = "\\&";  // so that no line starts as a request
  for (const char c : text)
    escaped += c == '\\' ? "\\e" : c == '-' ? "\\-" : c == '\n' ? "\n\\&" : std::string(1, c);
  return escaped;
}

}  // namespace

std::string manual_page(const std::vector<Command>& commands) {
  std::string page = fmt::format(R"(.TH HTC3D 1 "" "htc3d {}"
.SH NAME
htc3d \- heat transfer coefficients from transient infrared films
.SH SYNOPSIS
[\fBmpirun \-np\fR \fIN\fR] \fBhtc3d\fR \fICOMMAND\fR ...
.SH DESCRIPTION
Recovers the local heat transfer coefficient of a rough plate by fitting a 3D conduction model to an infrared film.
Errors, warnings and progress go to standard error.
.SH COMMANDS
)",
                                 version());
  for (const Command& command : commands) {
    page +=
        fmt::format(".SS {}\n.B {}\n.PP\n{}\n", command.name, troff(usage(command)), troff(command.details));
    for (const Option& option : command.options)
      page += fmt::format(".TP\n.B {}\n{}\n", troff(long_form(option)), troff(option.help));
    page += fmt::format(".PP\n.EX\n{}\n.EE\n", troff(command.example));
  }
  return page + R"(.SH EXIT STATUS
0 done, with or without warnings; 1 failed, stopped or not converged; 2 bad input or usage.
.SH FILES
Under the installation's prefix, the manual is in share/doc/htc3d and the example cases are in share/htc3d.
)";
}

std::string bash_completion(const std::vector<Command>& commands) {
  std::string names, options;
  for (const Command& command : commands) {
    names += command.name + " ";
    options += fmt::format("      {}) words='--help", command.name);
    for (const Option& option : command.options)
      if (!option.is_operand()) options += " --" + option.name;
    options += "' ;;\n";
  }
  return fmt::format(R"sh(_htc3d() {{
  local words='' word=${{COMP_WORDS[COMP_CWORD]}}
  if ((COMP_CWORD == 1)); then
    words='{}--help --version'
  elif [[ $word == -* ]]; then
    case ${{COMP_WORDS[1]}} in
{}    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _htc3d htc3d
)sh",
                     names, options);
}

}  // namespace htc3d::cli
