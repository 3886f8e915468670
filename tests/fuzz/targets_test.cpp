#include <gtest/gtest.h>

#include <random>

#include "fuzz/fuzz.h"
#include "htc3d/core/error.h"

namespace htc3d {
namespace {

TEST(FuzzTargets, EachAnswersNoiseWithAnInputErrorAtWorst) {
  std::mt19937 random(1);
  ASSERT_FALSE(fuzz::targets().empty());
  for (const fuzz::Target& target : fuzz::targets())
    for (const std::size_t size : {0, 1, 7, 300}) {
      std::string bytes(size, '\0');
      for (char& byte : bytes) byte = static_cast<char>(random());
      try {
        target.run(bytes);
      } catch (const InputError&) {
        continue;
      } catch (const std::exception& error) {
        ADD_FAILURE() << target.name << ": " << error.what();
      }
    }
}

}  // namespace
}  // namespace htc3d
