#include "studies/study_results.h"

#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <random>

#include "results/averages.h"
#include "studies/study_tables.h"
#include "support/meshes.h"

namespace htc3d {
namespace {

/// Made-up runs on a window of 20 x 6 mm, with Nu equal to the HTC.
class MadeUp {
 public:
  /// `nusselt` is a function of the duct's x in mm.
  RunRecord& add(const std::string& surface, double reynolds, double offset,
                 const std::function<double(double)>& nusselt) {
    std::vector<double> x;
    for (int k = 0; k <= 20; ++k) x.push_back(k * 1e-3);
    const Mesh mesh = test::box_mesh(x, {0, 2e-3, 4e-3, 6e-3}, {-1e-3, 0});
    const std::string name = std::to_string(fields.size());
    RunField& field = fields[name] = {extract_surface(mesh, select_faces(mesh, {{"wetted"}, {}}, ""))};
    for (std::size_t corner = 0; corner < field.wetted.corner_count; ++corner)
      field.htc.push_back(nusselt(1e3 * field.wetted.nodes[corner].x + offset));
    field.seen.assign(field.htc.size(), 1);
    return study.runs.emplace_back(
        RunRecord{.name = name,
                  .surface = surface,
                  .x_offset = offset * 1e-3,
                  .status = RunRecord::Status::solved,
                  .flow = {reynolds, 1, 1, 0.71},
                  .htc_mean = seen_average(field.wetted, field.htc, field.seen).value});
  }
  RunRecord& add(const std::string& surface, double reynolds, double nusselt) {
    return add(surface, reynolds, 0, [nusselt](double) { return nusselt; });
  }

  const std::vector<OperatingPoint>& compared() {
    compare(
        study, [&](const RunRecord& run) { return fields.at(run.name); },
        [&](std::size_t point, const PointMaps& own) { maps[point] = own; });
    return study.points;
  }

  StudyResults study;
  std::map<std::string, RunField> fields;
  std::map<std::size_t, PointMaps> maps;
};

TEST(StudyResults, WindowsGiveBackTheFieldTheyWereCutFromAndLeaveGapsEmpty) {
  MadeUp made;
  made.study.settings.developed = {{0.010, 0.030}};
  for (const double offset : {0, 13, 50}) made.add("a", 1e4, offset, [](double x) { return 100 - x; });
  const OperatingPoint& point = made.compared().at(0);
  EXPECT_NEAR(point.performance.nusselt, (33 * 83.5 + 20 * 40) / 53, 0.05);
  EXPECT_NEAR(point.nusselt_developed, 80, 0.02);
  EXPECT_NEAR(point.x_to, 0.070, 1e-9);
  for (std::size_t strip = 0; strip < point.profile.size(); ++strip) {
    const double x = 1e3 * made.study.strips[strip];
    if (x < 31 || x > 52) {
      EXPECT_NEAR(point.profile[strip], 100 - x, 0.05) << x;
    } else if (x > 35 && x < 48) {
      EXPECT_TRUE(std::isnan(point.profile[strip])) << x;
    }
  }
}

TEST(StudyResults, WindowsThatDisagreeBlendWithoutAStepAndWarn) {
  MadeUp made;
  made.add("a", 1e4, 0, [](double) { return 100; });
  made.add("a", 1e4, 12, [](double) { return 110; });
  made.compared();
  const std::vector<double>& map = made.maps[0].nusselt.mean.value;
  const std::size_t columns = made.study.grid.columns;
  EXPECT_NEAR(map[0], 100, 1e-9);
  EXPECT_NEAR(map[columns - 1], 110, 1e-9);
  // A plain mean would jump by 5 at each end of the overlap.
  for (std::size_t column = 1; column < columns; ++column) EXPECT_NEAR(map[column], map[column - 1], 1.3);
  ASSERT_EQ(made.study.warnings.size(), 1);
  EXPECT_NE(made.study.warnings[0].find("differ by 6.7 %"), std::string::npos) << made.study.warnings[0];
}

TEST(StudyResults, WindowsAtSlightlyDifferentReynoldsNumbersMeet) {
  MadeUp made;
  for (const auto& [reynolds, offset] : {std::pair(9900.0, 0.0), {10100.0, 10.0}})
    made.add("a", reynolds, offset, [nusselt = 0.02 * std::pow(reynolds, 0.8)](double) { return nusselt; });
  for (const double value : made.compared().at(0).profile)
    EXPECT_NEAR(value, 0.02 * std::pow(1e4, 0.8), 1e-9);
}

TEST(StudyResults, RepeatsGiveTheirMeanAndSampleDeviationButFailedRunsAndHiddenPartsDoNotCount) {
  MadeUp made;
  for (const double nusselt : {100, 102, 104}) made.add("a", 2e4, nusselt);
  made.add("a", 2e4, 500).status = RunRecord::Status::failed;
  for (auto& [name, field] : made.fields) {
    field.seen[5] = 0.4;
    field.htc[5] = 1e6;
  }
  const OperatingPoint& point = made.compared().at(0);
  EXPECT_NEAR(point.performance.nusselt, 102, 1e-9);
  EXPECT_NEAR(point.nusselt_deviation, 2, 1e-9);
  EXPECT_NEAR(made.maps[0].nusselt.deviation.back(), 2, 1e-9);
  EXPECT_LT(point.seen_share, 0.995);
}

TEST(StudyResults, RatiosAndThermalPerformanceAreTakenAgainstTheReferenceAtTheSameReynoldsNumber) {
  MadeUp made;
  made.study.settings.reference = "smooth";
  made.add("rough", 2e4, 0, [](double x) { return 50 * (1 + x / 20); }).flow.friction = 0.1;
  made.add("rough", 3e4, 120);
  made.add("smooth", 2e4, 50).flow.friction = 0.025;
  made.add("smooth", 4e4, 100);
  const auto& points = made.compared();
  EXPECT_NEAR(points[0].nusselt_ratio, 1.5, 1e-9);
  EXPECT_NEAR(points[0].performance.thermal_performance(), 0.94494, 1e-5);
  EXPECT_NEAR(points[0].ratio_profile[3], 1 + made.study.strips[3] / 0.02, 2e-3);
  EXPECT_NEAR(made.maps[0].ratio[7], 1 + made.study.grid.x(7) / 0.02, 5e-3);
  EXPECT_NEAR(points[1].nusselt_ratio, 120 / 75.0, 1e-9);  // by the reference's law, here Nu = Re / 400
  EXPECT_TRUE(made.maps[1].ratio.empty());
  EXPECT_EQ(made.study.warnings.size(), 1);
}

TEST(StudyResults, TheErrorsOfAPointAndOfItsReferenceAddInSquares) {
  MadeUp made;
  made.study.settings.reference = "smooth";
  RunRecord& rough = made.add("rough", 2e4, 100);
  rough.nusselt_sigma = 3;
  rough.flow.friction = 0.1;
  rough.friction_sigma = 0.36;
  made.add("smooth", 2e4, 50).nusselt_sigma = 2;
  const auto& points = made.compared();
  EXPECT_NEAR(points[0].performance.sigma.nusselt_gain, 0.05, 1e-9);
  EXPECT_NEAR(points[0].performance.sigma.thermal_performance(), 0.13, 1e-9);
  EXPECT_EQ(points[1].performance.sigma.nusselt_gain, 0);
}

TEST(StudyResults, RecoveryFieldsAreStitchedLikeNuButTheirKindsAreNotMixed) {
  MadeUp made;
  const auto add = [&](double reynolds, double offset, const std::string& kind) {
    RunRecord& run = made.add("a", reynolds, offset, [](double) { return 100; });
    run.recovery = {kind, no_value, 0.02};
    RunField& field = made.fields[run.name];
    for (std::size_t corner = 0; corner < field.htc.size(); ++corner)
      field.recovery.push_back(0.6 - 0.01 * (1e3 * field.wetted.nodes[corner].x + offset));
  };
  add(1e4, 0, "effectiveness");
  add(1e4, 10, "effectiveness");
  add(2e4, 0, "effectiveness");
  add(2e4, 0, "recovery_offset");
  const auto& points = made.compared();
  EXPECT_NEAR(points[0].recovery.mean, 0.45, 1e-3);
  EXPECT_NEAR(points[0].recovery.sigma, 0.02, 1e-12);
  EXPECT_NEAR(points[0].recovery_profile.at(30), 0.6 - 10 * made.study.strips[30], 1e-3);
  EXPECT_FALSE(made.maps[1].recovery);
  EXPECT_NE(made.study.warnings.at(0).find("different kinds of [recovery]"), std::string::npos);
  EXPECT_NE(points_csv(made.study).find(",runs,effectiveness_mean,effectiveness_mean_sigma,"),
            std::string::npos);
}

TEST(StudyResults, ARatioOfMeansOverDifferentPartsOfTheDuctWarns) {
  MadeUp made;
  made.study.settings.reference = "smooth";
  made.add("rough", 2e4, 75);
  for (const double offset : {0, 10}) made.add("smooth", 2e4, offset, [](double) { return 50; });
  made.compared();
  ASSERT_EQ(made.study.warnings.size(), 1);
  EXPECT_NE(made.study.warnings[0].find("different parts of the duct"), std::string::npos);
}

TEST(StudyResults, WithoutAReferenceTheSmoothWallIsThatOfGnielinskiAndColebrook) {
  MadeUp made;
  made.add("rough", 2e4, 1.5 * 51.195).flow.friction = 4 * 0.025883;
  const OperatingPoint& point = made.compared().at(0);
  EXPECT_NEAR(point.performance.thermal_performance(), 0.94494, 3e-5);
  EXPECT_TRUE(std::isnan(point.nusselt_ratio));
}

TEST(StudyResults, ANameThatLooksLikeAFormulaStaysTextInTheTables) {
  MadeUp made;
  made.add("=1+1,\"b\"", 2e4, 50);
  made.compared();
  for (const std::string& table : {points_csv(made.study), runs_csv(made.study), profiles_csv(made.study)})
    EXPECT_NE(table.find("\"'=1+1,\"\"b\"\"\","), std::string::npos) << table;
}

TEST(PowerLaw, ReynoldsNumbersAreGroupedAtTheirWidestGaps) {
  using Groups = std::vector<std::vector<std::size_t>>;
  EXPECT_EQ(group_reynolds({20025, 10012, 9950, 19800, 15000}, 0.03), (Groups{{1, 2}, {4}, {0, 3}}));
  EXPECT_EQ(group_reynolds({10000, 10290, 10310}, 0.03), (Groups{{0}, {1, 2}}));
  EXPECT_EQ(group_reynolds({10000, 10000, 10001}, 0), (Groups{{0, 1}, {2}}));
}

TEST(PowerLaw, ItsErrorBarsAreTheSpreadOfManyNoisyCampaigns) {
  std::mt19937 random(3);
  std::normal_distribution<double> normal;
  double m_errors = 0, m_sigmas = 0, c_errors = 0, c_sigmas = 0;
  for (int study = 0; study < 4000; ++study) {
    std::vector<LawPoint> points;
    for (const double reynolds : {1e4, 1.5e4, 2e4, 2.5e4})
      points.push_back({reynolds, 0.023 * std::pow(reynolds, 0.8) * (1 + 0.002 * normal(random))});
    const PowerLaw law = fit_power_law(points).value();
    m_errors += std::pow(law.m - 0.8, 2);
    m_sigmas += std::pow(law.m_sigma, 2);
    c_errors += std::pow(law.c - 0.023, 2);
    c_sigmas += std::pow(law.c_sigma, 2);
  }
  EXPECT_NEAR(m_sigmas / m_errors, 1, 0.08);
  EXPECT_NEAR(c_sigmas / c_errors, 1, 0.08);
}

TEST(PowerLaw, AnErrorCommonToAllPointsEntersOnlyTheConstantAndTwoPointsNeedAnErrorOfTheirOwn) {
  const PowerLaw law = fit_power_law({{1e2, 20, 0, 0.05}, {1e4, 200, 0, 0.05}, {1e6, 2000, 0, 0.05}}).value();
  EXPECT_NEAR(law.m, 0.5, 1e-12);
  EXPECT_NEAR(law.c_sigma, 0.1, 1e-9);
  EXPECT_NEAR(law.m_sigma, 0, 1e-9);
  EXPECT_NEAR(fit_power_law({{1e4, 40, 0.01}, {2e4, 70, 0.01}})->m_sigma, 0.01 * std::sqrt(2) / std::log(2),
              1e-12);
  EXPECT_TRUE(std::isnan(fit_power_law({{1e4, 40}, {2e4, 70}})->m_sigma));
  EXPECT_FALSE(fit_power_law({{1e4, 40}}));
}

}  // namespace
}  // namespace htc3d
