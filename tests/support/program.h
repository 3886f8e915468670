#pragma once

#include <chrono>
#include <string>
#include <vector>

namespace htc3d::test {

struct ProgramResult {
  int status = 0;  ///< 128 + n after signal n
  std::string out, err;
};

inline constexpr std::chrono::seconds default_timeout{300};

/// Runs the built htc3d: by itself on one rank, and under mpirun on more.
ProgramResult run_htc3d(const std::vector<std::string>& arguments, int ranks = 1,
                        std::chrono::seconds timeout = default_timeout);

/// Runs a program, without a shell and without this process's MPI settings. One that outlasts `timeout` is
/// ended, and that is a Failure.
ProgramResult run_program(const std::vector<std::string>& words,
                          std::chrono::seconds timeout = default_timeout);

std::string htc3d_path();

/// mpirun with the options that let it start any number of ranks here.
std::vector<std::string> mpirun_words();

}  // namespace htc3d::test
