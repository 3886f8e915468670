#include <gtest/gtest.h>
#include <vtkDataArray.h>
#include <vtkInformation.h>
#include <vtkInformationStringKey.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLUnstructuredGridReader.h>

#include <cmath>
#include <regex>

#include "results/estimate_files.h"
#include "results/run_report.h"
#include "results/source_names.h"
#include "support/meshes.h"
#include "support/slab_case.h"
#include "tables/table.h"

namespace htc3d::test {
namespace {

/// The scripts of the view in 3D are tested in a browser, in tests/pages.
std::string without_scripts(std::string html) {
  const std::size_t first = html.find("<script");
  return html.erase(first, html.rfind("</script>") - first);
}

/// A ramp of slope 3/4 across the flow, so that its area is 5/4 of its plan, with an even HTC of 40.
struct MadeUpRun {
  MadeUpRun() {
    const Mesh mesh = box_mesh({0, 0.01, 0.02, 0.03, 0.04}, {0, 0.01, 0.02}, {-0.01, 0});
    wetted = extract_surface(mesh, select_faces(mesh, {{"wetted"}}, ""));
    for (Vector3& node : wetted.nodes) node.z = 0.75 * node.y;
    summary.estimate = Estimate{.htc = even(40), .seen = even(1), .residual = even(0.1)};
    summary.htc = Average{40, 1};
  }
  [[nodiscard]] std::vector<double> even(double value) const {
    return std::vector(wetted.corner_count, value);
  }
  [[nodiscard]] std::string report() const {
    write_report(folder.path(), summary, wetted, 1e-3, {});
    return without_scripts(read_bytes(folder.path() / "report.html"));
  }

  Scratch folder;
  Surface wetted;
  Summary summary;
};

bool has(const std::string& text, const std::string& words) { return text.find(words) != std::string::npos; }

/// The unit of the active array of a VTK file, as VTK reads it, after its name.
std::string active_array(const std::filesystem::path& file) {
  vtkNew<vtkXMLUnstructuredGridReader> reader;
  reader->SetFileName(file.c_str());
  reader->Update();
  vtkDataArray* array = reader->GetOutput()->GetPointData()->GetScalars();
  if (array == nullptr || !array->GetInformation()->Has(vtkDataArray::UNITS_LABEL())) return "";
  return std::string(array->GetName()) + " in " + array->GetInformation()->Get(vtkDataArray::UNITS_LABEL());
}

TEST(Report, SectionsWithoutDataAreLeftOut) {
  const std::string html = MadeUpRun().report();
  EXPECT_TRUE(has(html, "wetted area [W/(m² K)]</th><td>40.00</td>"));
  EXPECT_TRUE(has(html, "projected area [W/(m² K)]</th><td>50.00</td>"));
  for (const char* absent :
       {"Warnings", "Uncertainty", "Nusselt", "1D method", "known field", "Sample pixels"})
    EXPECT_FALSE(has(html, absent)) << absent;
}

TEST(Report, AnArrowThatTheCaseDoesNotStateSaysSo) {
  MadeUpRun run;
  EXPECT_TRUE(has(run.report(), ">assumed flow<"));
  run.summary.setup.direction = {0, -1};
  EXPECT_TRUE(has(run.report(), ">flow<"));
}

TEST(Report, TheBudgetAddsInSquaresAndThe1DAnswerIsComparedWhereItExists) {
  MadeUpRun run;
  Estimate& estimate = *run.summary.estimate;
  estimate.budget = {{"fit", 0.05, 0.03}, {"material.density", 0.12, 0.04}};
  estimate.htc_1d = run.even(46);
  for (std::size_t corner = 0; corner < run.wetted.corner_count; ++corner)
    if (run.wetted.nodes[corner].x > 0.025) estimate.htc_1d[corner] = NAN;
  estimate.samples = {{0, 1, 2, {0, 10}, {293.15, 303.65}, {293.15, 303.15}}};
  const std::string html = run.report();
  EXPECT_TRUE(has(html, "40.0 ± 2.0"));
  EXPECT_TRUE(has(html, "<td>13.00 %</td><td>5.00 %</td>"));
  EXPECT_TRUE(has(html, "<th>Density</th><td>12.00 %</td>"));
  EXPECT_FALSE(has(html, "material.density"));
  EXPECT_TRUE(has(read_bytes(run.folder.path() / "figures/budget.csv"), "\nmaterial.density,4\n"));
  EXPECT_TRUE(has(html, "by 15.0 % RMS, and its mean by +15.0 %"));
  EXPECT_TRUE(has(read_bytes(run.folder.path() / "figures/histories.csv"), "A measured,10,30.5\n"));
  EXPECT_TRUE(has(read_bytes(run.folder.path() / "figures/history-residuals.csv"), "A,10,0.5\n"));
}

TEST(Report, ARecoveryFieldAndEachOfSeveralRunsAreShown) {
  MadeUpRun run;
  Estimate& estimate = *run.summary.estimate;
  estimate.recovery = RecoveryEstimate{false, run.even(-7.5), run.even(0.25)};
  run.summary.recovery = -7.5;
  estimate.budget = {{.input = "fit", .mean = 0.01, .recovery_local = 0.25, .recovery_mean = 0.125}};
  estimate.runs = {{.rms = 0.031}, {.rms = 0.207, .htc_excess = 0.04, .htc_scatter = 0.01}};
  estimate.samples = {{0, 1, 2, {0, 10}, {293.15, 303.15}, {293.15, 303.15}},
                      {1, 1, 2, {0, 10}, {293.15, 313.15}, {293.15, 313.15}}};
  SetupSummary& setup = run.summary.setup;
  setup.runs = {{.file = "a.toml", .gas = PiecewiseLinear(333.15)},
                {.file = "b.toml", .gas = PiecewiseLinear(353.15)}};
  setup.cameras = {{.run = 0}, {.run = 1}};
  setup.colours["recovery_offset"] = {-90, -1};
  const std::string html = run.report();
  const auto figure = [&](const std::string& name) {
    return read_bytes(run.folder.path() / "figures" / name);
  };
  EXPECT_TRUE(has(html, "<b>-7.50 ± 0.12</b>"));
  EXPECT_TRUE(has(html, "<th>Recovery offset [K]</th><td>-7.500</td>"));
  EXPECT_TRUE(has(html, "<td>0.2500</td><td>0.1250</td>"));
  EXPECT_TRUE(has(html, "<td>0.207</td>") && has(html, "+4.0\u00a0±\u00a01.0"));
  EXPECT_TRUE(has(figure("recovery-offset.csv"), ",-7.5,") && has(figure("recovery-offset.svg"), ">−80<"));
  EXPECT_TRUE(has(figure("recovery-offset-sigma.csv"), ",0.25,"));
  EXPECT_TRUE(has(figure("recovery-offset-profile.csv"), ",-7.5,0.25\n"));
  EXPECT_TRUE(has(figure("histories.csv"), "gas,0,60\n") && !has(figure("histories.csv"), "B measured"));
  EXPECT_TRUE(has(figure("histories-1.csv"), "gas,0,80\n") &&
              has(figure("histories-1.csv"), "B measured,10,40"));
}

TEST(Report, SourcesOfUncertaintyAreNamedInWords) {
  EXPECT_EQ(source_name("material.1.conductivity.z"), "Thermal conductivity along z (material 1)");
  EXPECT_EQ(source_name("camera.radiation.paint.emissivity"), "Paint emissivity");
  EXPECT_EQ(source_name("left_out.uneven_start"), "Uneven start, not modelled");
}

TEST(Report, TheProfileHasBothAreasWithTheirBands) {
  MadeUpRun run;
  run.summary.estimate->htc_sigma = run.even(2);
  encode_estimate(run.wetted, 1e-3, *run.summary.estimate, Flow{2e4, 0.1, 0.025, 0.7})
      .write(run.folder.path());
  const Table profile = read_table(run.folder.path() / "profile.csv");
  for (const auto& [column, value] : {std::pair("htc", 40.0),
                                      {"htc_projected", 50},
                                      {"htc_sigma", 2},
                                      {"htc_projected_sigma", 2.5},
                                      {"nusselt", 160},
                                      {"nusselt_sigma", 8},
                                      {"nusselt_projected", 200},
                                      {"seen", 1},
                                      {"area_ratio", 1.25}})
    EXPECT_NEAR(profile.column(column, "").at(0), value, 1e-5) << column;
}

TEST(Report, TheCaseFixesTheColoursOfBothMapsAndTheHistoriesShowItsGas) {
  const SlabCase slab({.gas = 343.15});
  figures(slab.run("invert", {"--set", "report.htc={from=0, to='0.9 kW/(m2 K)'}"}));
  EXPECT_TRUE(has(read_bytes(slab.out("figures/htc.svg")), ">800</text>"));
  EXPECT_TRUE(has(read_bytes(slab.out("figures/nusselt.svg")), ">3000</text>")) << "900 x 0.0967 / 0.029";
  EXPECT_TRUE(has(read_bytes(slab.out("case.toml")), "[report]\nhtc.from = 0\nhtc.to = 900\n"));
  EXPECT_TRUE(has(read_bytes(slab.out("figures/histories.csv")), "\ngas,0,70\n"));

  figures(slab.run("invert", {"--resume", "--set", "report.nusselt.to=60"}));
  EXPECT_TRUE(has(read_bytes(slab.out("figures/nusselt.svg")), ">60.0</text>")) << "though all lies above it";

  for (const auto& [change, cause] : {std::pair("report.htc={from=5, to=5}", "`from` must be less than `to`"),
                                      {"report.htc=[1, 2]", "report.htc"},
                                      {"report.htc.to='5 mm'", "heat transfer coefficient"},
                                      {"report=3", "table"}}) {
    const ProgramResult refused = slab.run("check", {"--set", change});
    EXPECT_EQ(refused.status, 2) << change;
    EXPECT_TRUE(has(refused.err, cause)) << refused.err;
  }
}

TEST(Report, ARunWritesOnePageThatNeedsNothingElseAndFilesThatVtkReads) {
  const SlabCase slab;
  const auto summary = figures(
      slab.run("invert", {"--set", "title='=<b>\"a\" & b'", "--set", "flow.developed={from='6 mm'}"}));
  const auto& developed = summary["averages"]["developed"];
  EXPECT_NEAR(developed["from"], 0.006, 1e-12);
  EXPECT_NEAR(developed["to"], 0.012, 1e-12);
  EXPECT_NEAR(developed["htc_projected"], 30, 0.1);
  EXPECT_NEAR(summary["averages"]["global"]["nusselt_wetted"], 30 * 0.0967 / 0.029, 0.3);
  EXPECT_TRUE(has(read_bytes(slab.out("case.toml")), "developed.from = \"6 mm\""));

  const std::string html = without_scripts(read_bytes(slab.out("report.html")));
  EXPECT_TRUE(has(html, "<h1>=&lt;b&gt;&quot;a&quot; &amp; b</h1>"));
  EXPECT_FALSE(std::regex_search(html, std::regex(R"((href|src)="(?!data:)|url\()")));
  for (const std::string name : {"htc", "nusselt", "htc-profile", "residual", "convergence", "camera-0"}) {
    EXPECT_TRUE(has(html, read_bytes(slab.out("figures/" + name + ".svg")))) << name;
    EXPECT_GT(std::filesystem::file_size(slab.out("figures/" + name + ".csv")), 50U) << name;
  }
  EXPECT_EQ(active_array(slab.out("surface.vtu")), "htc in W/(m2 K)");
  EXPECT_EQ(active_array(slab.out("temperature/0001.vtu")), "temperature in K");
  EXPECT_TRUE(has(read_bytes(slab.out("view.py")), "CameraPosition = [0, -0.6, 1]"));

  slab.folder.write("out/figures/htc-edited.svg", "mine");
  slab.folder.write("out/figures/htc.pdf", "mine too");
  const std::string text = read_bytes(slab.folder.path() / "case.toml");
  const auto no_flow =
      slab.folder.write("no-flow.toml", std::regex_replace(text, std::regex("flow = .*"), ""));
  EXPECT_EQ(run_htc3d({"invert", no_flow, "-o", slab.out("")}).status, 0);
  EXPECT_EQ(read_bytes(slab.out("figures/htc-edited.svg")), "mine");
  EXPECT_EQ(read_bytes(slab.out("figures/htc.pdf")), "mine too");
  EXPECT_FALSE(std::filesystem::exists(slab.out("figures/nusselt.svg"))) << "left from the earlier run";

  const ProgramResult in_metres = slab.run("invert", {"--set", "flow.developed={from=6}"});
  EXPECT_EQ(in_metres.status, 2);
  EXPECT_TRUE(has(in_metres.err, "flow.developed: the range misses")) << in_metres.err;
}

}  // namespace
}  // namespace htc3d::test
