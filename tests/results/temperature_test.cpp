#include <gtest/gtest.h>
#include <vtkCellType.h>
#include <vtkDataArray.h>
#include <vtkIdList.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLUnstructuredGridReader.h>

#include <algorithm>
#include <cmath>
#include <regex>

#include "conduction/rig.h"
#include "results/instants.h"
#include "results/temperature_series.h"
#include "results/vtk_files.h"
#include "support/slab_case.h"

namespace htc3d::test {
namespace {

namespace fs = std::filesystem;

/// The times and files that a folder's `temperature.pvd` lists. No other file may lie with them.
std::vector<std::pair<double, fs::path>> listed_instants(const fs::path& folder) {
  const std::string text = read_bytes(folder / "temperature.pvd");
  const std::regex entry(R"re(<DataSet timestep="([^"]+)" file="([^"]+)"/>)re");
  std::vector<std::pair<double, fs::path>> instants;
  for (std::sregex_iterator match(text.begin(), text.end(), entry); match != std::sregex_iterator(); ++match)
    instants.emplace_back(std::stod((*match)[1]), folder / (*match)[2].str());
  EXPECT_EQ(std::distance(fs::directory_iterator(folder / "temperature"), {}), std::ssize(instants));
  return instants;
}

TEST(Temperatures, TheChosenStepsRiseFromTheFirstToTheLast) {
  EXPECT_EQ(chosen_steps(Instants::few, 18), (std::vector<std::size_t>{0, 6, 12, 18}));
  for (std::size_t last = 1; last < 300; ++last) {
    EXPECT_TRUE(chosen_steps(Instants::none, last).empty());
    for (const auto& [instants, most] :
         {std::pair(Instants::few, 4UL), {Instants::many, 51UL}, {Instants::all, last + 1}}) {
      const std::vector<std::size_t> steps = chosen_steps(instants, last);
      ASSERT_EQ(steps.size(), std::min(most, last + 1));
      EXPECT_EQ(steps.front(), 0U);
      EXPECT_EQ(steps.back(), last);
      EXPECT_EQ(std::adjacent_find(steps.begin(), steps.end(), std::greater_equal()), steps.end());
    }
  }
}

TEST(Temperatures, VtkReadsBackEveryCellPointAndValueFromFilesOfUnderHalfTheirSize) {
  // Large enough for several compressed blocks in an array.
  const Mesh mesh = box_mesh(spaced(0, 0.03, 24), spaced(0, 0.02, 20), layers(0.01, 16));
  std::vector<double> kelvin;
  for (const Vector3& node : mesh.nodes) kelvin.push_back(300 + 1e3 * node.x + 20 * std::exp(node.z / 2e-3));
  for (const int degree : {1, 2}) {
    const Scratch folder;
    TemperatureSeries series(folder.path(), mesh, 1e-3, degree);
    series.add(0, std::vector(kelvin.size(), 300.0));
    series.add(2.5, kelvin);
    const auto [time, file] = listed_instants(folder.path()).at(1);
    EXPECT_EQ(time, 2.5);

    vtkNew<vtkXMLUnstructuredGridReader> reader;
    reader->SetFileName(file.c_str());
    reader->Update();
    vtkUnstructuredGrid* grid = reader->GetOutput();
    ASSERT_EQ(grid->GetNumberOfCells(), std::ssize(mesh.tetrahedra));
    const int count = degree == 1 ? 4 : 10;
    vtkNew<vtkIdList> points;
    for (vtkIdType cell = 0; cell < grid->GetNumberOfCells(); ++cell) {
      ASSERT_EQ(grid->GetCellType(cell), degree == 1 ? VTK_TETRA : VTK_QUADRATIC_TETRA);
      grid->GetCellPoints(cell, points);
      ASSERT_EQ(points->GetNumberOfIds(), count);
      for (int k = 0; k < count; ++k) {
        const NodeIndex node = mesh.tetrahedra[cell][k];
        const double* place = grid->GetPoint(points->GetId(k));
        ASSERT_LT(norm(1e-3 * Vector3{place[0], place[1], place[2]} - mesh.nodes[node]), 2e-9);
        ASSERT_NEAR(grid->GetPointData()->GetScalars()->GetTuple1(points->GetId(k)), kelvin[node], 2e-5);
      }
    }
    const vtkIdType plain = 16 * grid->GetNumberOfPoints() + (4 * count + 5) * grid->GetNumberOfCells();
    EXPECT_LT(fs::file_size(file), plain / 2);
  }
}

TEST(Temperatures, TheKeyChoosesThemAndLeavesTheCheckpointValid) {
  const SlabCase slab;
  const auto summary = figures(slab.run("invert"));
  const auto few = listed_instants(slab.out(""));
  ASSERT_EQ(few.size(), 4U);
  EXPECT_EQ(few.front().first, 0);
  EXPECT_EQ(few.back().first, 60);
  for (const auto& [time, file] : few) {
    const double b = 30 * std::sqrt(time / (0.2 * 1200 * 1500));
    EXPECT_NEAR(sample_surface(file, "temperature", 1e-3, {{6e-3, 4e-3, 0}})[0],
                345 - 50 * std::exp(b * b) * std::erfc(b), 0.1)
        << time;
  }

  const std::size_t steps = summary["time_steps"];
  for (const auto& [word, count] : {std::pair<std::string, std::size_t>("all", steps + 1), {"none", 0}}) {
    const ProgramResult again = slab.run("invert", {"--resume", "--set", "output.temperatures=" + word});
    EXPECT_EQ(figures(again)["gradients"], summary["gradients"]);
    EXPECT_NE(again.err.find("resumed after"), std::string::npos) << again.err;
    EXPECT_EQ(listed_instants(slab.out("")).size(), count);
    EXPECT_NE(read_bytes(slab.out("case.toml")).find("temperatures = \"" + word), std::string::npos);
  }
  const ProgramResult wrong = slab.run("invert", {"--set", "output.temperatures=some"});
  EXPECT_EQ(wrong.status, 2);
  EXPECT_NE(wrong.err.find("output.temperatures"), std::string::npos) << wrong.err;
}

TEST(Temperatures, DirectKeepsItsStepsUnlessTheKeyIsGivenAndThe1dMethodFollowsItToo) {
  const SlabCase slab;
  const auto count = [&](const std::string& command, const std::vector<std::string>& more) {
    figures(slab.run(command, more));
    return listed_instants(slab.out("")).size();
  };
  EXPECT_EQ(count("direct", {"--htc", "30", "--set", "solver.time_steps=12"}), 13U);
  EXPECT_EQ(
      count("direct", {"--htc", "30", "--set", "solver.time_steps=12", "--set", "output.temperatures=few"}),
      4U);
  EXPECT_EQ(count("invert",
                  {"--method", "1d", "--set", "solver.time_steps=12", "--set", "output.temperatures=all"}),
            13U);
  EXPECT_EQ(count("invert", {"--method", "1d", "--set", "output.temperatures=none"}), 0U);
}

}  // namespace
}  // namespace htc3d::test
