#include <gtest/gtest.h>

#include <set>
#include <sstream>

#include "core/files.h"
#include "core/progress.h"
#include "htc3d/core/error.h"
#include "support/scratch.h"

namespace htc3d::test {
namespace {

namespace fs = std::filesystem;
using Names = std::set<std::string>;

Names contents(const fs::path& folder) {
  Names names;
  for (const auto& entry : fs::recursive_directory_iterator(folder))
    names.insert(entry.path().lexically_relative(folder));
  return names;
}

TEST(Files, ChecksumsAreThoseOfFips180) {
  const Scratch scratch;
  EXPECT_EQ(sha256(scratch.write("a", "abc")),
            "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
  EXPECT_EQ(sha256(scratch.write("b", std::string(1'000'000, 'a'))),
            "cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0");
  EXPECT_TRUE(refuses([&] { sha256(scratch.path() / "none"); }, {"none"}));
}

TEST(Files, AreWrittenWholeOrNotAtAll) {
  const Scratch scratch;
  write_file(scratch.write("a", "old text"), "new");
  EXPECT_EQ(read_bytes(scratch.path() / "a"), "new");
  EXPECT_THROW(write_file(scratch.write("folder/b", "").parent_path(), "x"), Failure);
  EXPECT_THROW(write_file(scratch.path() / "none" / "a", "x"), Failure);
  EXPECT_EQ(contents(scratch.path()), (Names{"a", "folder", "folder/b"}));
}

TEST(StagedOutput, ReplacesItsOwnNamesAndNothingElse) {
  const Scratch scratch;
  for (const char* name : {"summary", "steps/9", "notes"}) scratch.write(name, "old");
  {
    StagedOutput output(scratch.path());
    write_file(output.path("summary"), "new");
    fs::create_directory(output.path("steps"));
    write_file(output.path("steps/1"), "new");
    EXPECT_EQ(read_bytes(scratch.path() / "summary"), "old");
    output.commit();
  }
  EXPECT_EQ(contents(scratch.path()), (Names{"summary", "steps", "steps/1", "notes"}));
  EXPECT_EQ(read_bytes(scratch.path() / "summary"), "new");
  EXPECT_EQ(read_bytes(scratch.path() / "notes"), "old");
}

TEST(StagedOutput, LeavesNothingUnlessCommitted) {
  const Scratch scratch;
  scratch.write("summary", "old");
  for (const fs::path& folder : {scratch.path(), scratch.path() / "new/deep/"}) {
    StagedOutput::check(folder, {"summary"}, {});
    const StagedOutput output(folder);
    write_file(output.path("summary"), "new");
  }
  EXPECT_EQ(contents(scratch.path()), Names{"summary"});
  EXPECT_EQ(read_bytes(scratch.path() / "summary"), "old");
}

TEST(StagedOutput, ClearsAwayKilledRunsButNotLiveOnes) {
  const Scratch scratch;
  const fs::path abandoned = scratch.write(".htc3d-staging-killed/half", "");
  const StagedOutput first(scratch.path());
  write_file(first.path("a"), "");
  const StagedOutput second(scratch.path());
  EXPECT_FALSE(fs::exists(abandoned));
  EXPECT_TRUE(fs::exists(first.path("a")));
}

TEST(StagedOutput, NeverOverwritesAnInputByAnyName) {
  const Scratch scratch;
  const fs::path out = scratch.path() / "out", input = scratch.write("out/case.toml", "");
  fs::create_symlink(input, scratch.path() / "alias");
  fs::create_directory_symlink(out, scratch.path() / "link");
  const auto is_refused = [](const fs::path& folder, const fs::path& file) {
    return refuses(
        [&] {
          StagedOutput::check(folder, {"case.toml", "steps"}, {file});
        },
        {"would overwrite the input"});
  };
  EXPECT_TRUE(is_refused(out, input));
  EXPECT_TRUE(is_refused(out / "new/..", input));
  EXPECT_TRUE(is_refused(scratch.path() / "link", input));
  EXPECT_TRUE(is_refused(out, scratch.path() / "alias"));
  EXPECT_TRUE(is_refused(out, scratch.write("out/steps/film.tif", "")));
  EXPECT_FALSE(is_refused(out, scratch.write("out/film.tif", "")));
  EXPECT_TRUE(refuses([&] { StagedOutput::check(input / "below", {}, {}); }, {"cannot be written"}));
}

std::string shown(Progress::Style style) {
  std::ostringstream stream;
  {
    Progress progress(style, stream);
    progress.stage("Fitting");
    progress.iteration(1, 2.5, 0);
    progress.iteration(2, 0.125, 1);
  }
  return stream.str();
}

TEST(Progress, IsPlainLinesOrABarOrNothing) {
  EXPECT_EQ(shown(Progress::Style::lines),
            "Fitting\n  iteration 1, residual 2.5 K\n  iteration 2, residual 0.125 K\n");
  EXPECT_EQ(shown(Progress::Style::bar),
            "Fitting\n\r[----------------] iteration 1, residual 2.5 K\033[K"
            "\r[################] iteration 2, residual 0.125 K\033[K\n");
  EXPECT_EQ(shown(Progress::Style::silent), "");
}

TEST(Progress, TimeLeftFollowsThePaceSoFar) {
  EXPECT_EQ(time_left(10, 0.25), "about 30 s left");
  EXPECT_EQ(time_left(150, 0.5), "about 2 min 30 s left");
  EXPECT_EQ(time_left(600, 0.1), "about 1 h 30 min left");
  EXPECT_EQ(time_left(10, 0), std::nullopt);
}

}  // namespace
}  // namespace htc3d::test
