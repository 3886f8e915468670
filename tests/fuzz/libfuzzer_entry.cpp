#include <cstdint>
#include <cstdlib>
#include <iostream>

#include "fuzz/fuzz.h"
#include "htc3d/core/error.h"

namespace {

void (*chosen)(std::string_view bytes) = nullptr;

}  // namespace

/// Takes the target from HTC3D_FUZZ_TARGET. Without it, lists the targets with the tests that seed them.
extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** /*arguments*/) {
  const char* name = std::getenv("HTC3D_FUZZ_TARGET");
  for (const htc3d::fuzz::Target& target : htc3d::fuzz::targets()) {
    if (name == nullptr) std::cout << target.name << ' ' << target.seed_tests << '\n';
    if (name != nullptr && target.name == name) chosen = target.run;
  }
  if (chosen == nullptr) std::exit(name == nullptr ? 0 : 2);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  try {
    chosen({reinterpret_cast<const char*>(bytes), size});
  } catch (const htc3d::InputError&) {
    return 0;
  }
  return 0;
}
