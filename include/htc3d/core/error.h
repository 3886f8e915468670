#pragma once

#include <stdexcept>

namespace htc3d {

/// Bad input or usage: exit status 2. The message names the file, the place, the cause and the remedy.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The input was acceptable but the work could not be done, as when a disk is full: exit status 1.
class Failure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace htc3d
