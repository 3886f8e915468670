#include "support/slab_case.h"

namespace htc3d::test {
namespace {

ProgramResult run_with(const std::string& variable, std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), {"env", variable, htc3d_path()});
  return run_program(arguments);
}

TEST(Font, IsFoundWhenAPictureNeedsIt) {
  const SlabCase slab;
  const std::string broken = slab.folder.write("share/fonts/own/DejaVuSans.ttf", "no font");
  const std::vector<std::string> picture{"info", slab.folder.path() / "film.tif", "-o", slab.out("a.png")};
  for (const std::string& variable :
       {"HTC3D_FONT=" + broken, "XDG_DATA_HOME=" + (slab.folder.path() / "share").string()}) {
    const ProgramResult result = run_with(variable, picture);
    EXPECT_EQ(result.status, 1) << variable;
    EXPECT_NE(result.err.find(broken + ": this font cannot be read"), std::string::npos) << result.err;
  }
  EXPECT_EQ(run_with("XDG_DATA_HOME=/no/such/folder", picture).status, 0);
  const ProgramResult fit =
      run_with("HTC3D_FONT=" + broken, {"invert", slab.folder.path() / "case.toml", "-o", slab.out("")});
  EXPECT_EQ(fit.status, 0) << fit.err;
}

}  // namespace
}  // namespace htc3d::test
