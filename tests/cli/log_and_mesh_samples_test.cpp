#include <nlohmann/json.hpp>
#include <sstream>

#include "support/program.h"
#include "support/scratch.h"

namespace htc3d::test {
namespace {

using nlohmann::json;

/// A refusal must name the same counts of elements as the reason does, or else that the mesh is 2D.
void expect_refusal(const ProgramResult& result, const std::string& reason) {
  EXPECT_EQ(result.status, 2);
  std::istringstream words(reason);
  for (std::string word; words >> word;) {
    if (word != "mixed" && (word[0] < '0' || word[0] > '9')) continue;
    EXPECT_NE(result.err.find(word + ' '), std::string::npos) << word << " is not in: " << result.err;
  }
}

TEST(Samples, EveryLogAndMeshHasItsExpectedFigures) {
  SKIP_WITHOUT_SHARED();
  const json samples = json::parse(read_bytes(shared_path("samples/expected.json")));
  int count = 0;
  for (const auto& sample : samples.items()) {
    if (!sample.key().starts_with("logs/") && !sample.key().starts_with("meshes/")) continue;
    SCOPED_TRACE(sample.key());
    ++count;
    const ProgramResult result = run_htc3d({"info", shared_path("samples") / sample.key(), "--json"});
    if (sample.value().contains("refuse")) {
      expect_refusal(result, sample.value()["refuse"]);
      continue;
    }
    ASSERT_EQ(result.status, 0) << result.err;
    const json found = json::parse(result.out);
    for (const auto& figure : sample.value().items()) {
      const json& wanted = figure.value();
      if (wanted.is_number_float())
        EXPECT_NEAR(found.at(figure.key()).get<double>() / wanted.get<double>(), 1, 1e-6) << figure.key();
      else
        EXPECT_EQ(found.at(figure.key()).dump(), wanted.dump()) << figure.key();
    }
  }
  EXPECT_GT(count, 0);
}

}  // namespace
}  // namespace htc3d::test
