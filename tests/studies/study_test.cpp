#include "studies/study.h"

#include <fmt/format.h>

#include <cmath>

#include "core/files.h"
#include "core/output/output.h"
#include "jobs/experiment/setup_cache.h"
#include "results/vtk_files.h"
#include "studies/study_job.h"
#include "support/slab_case.h"

namespace htc3d::test {
namespace {

namespace fs = std::filesystem;

std::string run_table(const SlabCase& slab, double reynolds, const std::string& surface,
                      const std::string& more = "") {
  return fmt::format("[[run]]\ncase = '{}'\nsurface = '{}'\nset = ['flow.reynolds={}']\n{}\n",
                     (slab.folder.path() / "case.toml").string(), surface, reynolds, more);
}

ProgramResult study(const Scratch& folder, const std::string& text, int ranks = 1) {
  return run_htc3d({"study", folder.write("study.toml", text), "-o", folder.path() / "out", "--json"}, ranks);
}

TEST(Study, GivesBackTheExponentOfItsFilmsOnTwoRanksAndKeepsNamesAsText) {
  const auto law = [](double reynolds) { return 30 * std::pow(reynolds / 2e4, 0.85); };
  const SlabCase slow({.htc = law(1e4)}), middle({.htc = law(1.5e4)}), fast({.htc = law(2.5e4)});
  const Scratch folder;
  folder.write("rig.json",
               R"({"rows": [{"reynolds": 2e4, "nusselt": 90, "friction": 0.06}, {"error": "no"}]})");
  const std::string name = "=a<b>&\"c\"";
  const auto result =
      figures(study(folder,
                    "title = '</title><script>'\nmethod = '1d'\n" + run_table(slow, 1e4, name) +
                        run_table(middle, 1.5e4, name) + run_table(fast, 2.5e4, name, "method = '3d'") +
                        "[[series]]\nfile = 'rig.json'\nname = 'steady <rig>'\n",
                    2));
  const auto& fit = result["fits"][name];
  EXPECT_NEAR(fit["m"], 0.85, 0.01);
  EXPECT_NEAR(fit["C"].get<double>() * std::pow(2e4, fit["m"].get<double>()), 30 * 0.0967 / 0.029, 0.5);
  EXPECT_TRUE(fit["m_sigma"].is_number() && fit["C_sigma"].is_number());

  const fs::path out = folder.path() / "out";
  const std::string page = read_bytes(out / "report.html"), collection = read_bytes(out / "study.pvd");
  for (const char* raw : {"<script>", "<b>&", "<rig>"})
    EXPECT_EQ((page + collection).find(raw), std::string::npos) << raw;
  EXPECT_NE(page.find("steady &lt;rig&gt;"), std::string::npos);
  EXPECT_NE(read_bytes(out / "figures/gain-against-friction.csv").find("steady <rig>,2.318"),
            std::string::npos);
  EXPECT_NE(collection.find("timestep=\"15000\""), std::string::npos);
  EXPECT_NE(collection.find("maps/2-a-b-c-re15000.vtu"), std::string::npos) << collection;
  EXPECT_NEAR(sample_surface(out / "maps/2-a-b-c-re15000.vtu", "htc", 1e-3, {{6e-3, 4e-3, 0}})[0], law(1.5e4),
              0.05);
}

TEST(Study, ItsReportShowsAllMapsOnOneScaleThatCanBeFixedAndLeadsToItsRuns) {
  const SlabCase smooth, rough({.htc = 60});
  const Scratch folder;
  const fs::path out = folder.path() / "out";
  const std::string runs =
      "method = '1d'\nreference = 'a'\n" + run_table(smooth, 1e4, "a", "name = 'one'") +
      run_table(smooth, 2e4, "a") +
      fmt::format("[[run]]\ncase = '{}'\nsurface = 'b'\n", (rough.folder.path() / "case.toml").string()) +
      "set = ['flow.friction=0.08', 'uncertainty.flow.friction=0.004']\n";
  const auto holds = [&](const std::string& file, const std::string& words) {
    return read_bytes(out / file).find(words) != std::string::npos;
  };
  figures(study(folder, runs));
  // Nu is 100 on one surface and 200 on the other.
  for (const char* figure : {"maps-nusselt", "nusselt-re10000-a", "nusselt-re20000-b"})
    EXPECT_TRUE(holds(fmt::format("figures/{}.svg", figure), ">160</text>")) << figure;
  EXPECT_TRUE(holds("figures/maps-nusselt.csv", "\"b, Re 20000\",nusselt-re20000-b.csv\n"));
  EXPECT_TRUE(holds("report.html", "id=\"maps-ratio\""));
  EXPECT_TRUE(holds("report.html", "</summary>\n<figure id=\"nusselt-re10000-a\""));
  EXPECT_TRUE(holds("report.html", "<a href=\"./one/report.html\">one</a>") &&
              fs::exists(out / "one/report.html"));
  EXPECT_FALSE(holds("report.html", "Re^"));
  EXPECT_TRUE(holds("figures/friction.csv", "\nb,20000,0.08,0.004\n"));
  for (const auto& entry : fs::directory_iterator(out)) EXPECT_NE(entry.path().extension(), ".waiting");

  EXPECT_EQ(figures(study(folder, "report.nusselt = { from = 0, to = 900 }\n" + runs))["unchanged"], 3);
  EXPECT_TRUE(holds("figures/maps-nusselt.svg", ">800</text>"));
  EXPECT_TRUE(holds("figures/nusselt-re10000-a.svg", ">800</text>"));
  EXPECT_EQ(study(folder, "report.ratio = { from = 2, to = 1 }\n" + runs).status, 2);
}

TEST(Study, GivesBackTheEffectivenessOfAFilmCooledSlab) {
  // The wall is driven by 335 K, which lies a quarter of the way from a gas at 345 K to a coolant at 305 K.
  const SlabCase cooled({.htc = 60, .gas = 335, .noise = 0.005}), plain;
  const Scratch folder;
  const std::string text =
      fmt::format("[[run]]\ncase = '{}'\nsurface = 'a'\n", (cooled.folder.path() / "case.toml").string()) +
      "set = ['gas.temperature=345', 'recovery.coolant=305']\n" + run_table(plain, 1e4, "b", "method = '1d'");
  const auto result = figures(study(folder, text));
  EXPECT_NEAR(result["points"][0]["effectiveness_mean"], 0.25, 0.02);
  EXPECT_GT(result["points"][0]["effectiveness_mean_sigma"], 0);
  EXPECT_TRUE(result["points"][1]["effectiveness_mean"].is_null());
  const fs::path out = folder.path() / "out";
  EXPECT_NEAR(sample_surface(out / "maps/1-a-re20000.vtu", "effectiveness", 1e-3, {{6e-3, 4e-3, 0}})[0], 0.25,
              0.02);
  for (const std::string figure : {"effectiveness", "effectiveness-profile-a", "maps-effectiveness"})
    EXPECT_NE(read_bytes(out / "report.html").find("<figure id=\"" + figure + '"'), std::string::npos)
        << figure;
  EXPECT_EQ(figures(study(folder, text))["unchanged"], 2);
}

TEST(Study, SolvesAgainOnlyWhatChangedAndCarriesOnPastAFailedRun) {
  const SlabCase first, second({.htc = 40});
  const Scratch folder;
  const auto statuses = [&](const std::string& second_run, int exit_status) {
    const ProgramResult result =
        study(folder, "method = '1d'\n" + run_table(first, 1e4, "a", "name = 'one'") + second_run);
    EXPECT_EQ(result.status, exit_status) << result.err;
    const auto runs = nlohmann::json::parse(result.out)["runs"];
    return runs[0]["status"].get<std::string>() + " " + runs[1]["status"].get<std::string>();
  };
  const std::string two = run_table(second, 2e4, "a", "name = 'two'");
  EXPECT_EQ(statuses(two, 0), "solved solved");
  EXPECT_EQ(statuses(two + "x_offset = '5 mm'", 0), "unchanged unchanged");
  fs::copy_file(second.folder.path() / "film.tif", first.folder.path() / "film.tif",
                fs::copy_options::overwrite_existing);
  EXPECT_EQ(statuses(two, 0), "solved unchanged");
  fs::remove(folder.path() / "out/one/surface.vtu");
  EXPECT_EQ(statuses(run_table(second, 3e4, "a", "name = 'two'"), 0), "solved solved");

  first.folder.write("film.tif", "not a film");
  EXPECT_EQ(statuses(two, 1), "failed solved");
  EXPECT_NE(read_bytes(folder.path() / "out/report.html").find("run one FAILED"), std::string::npos);
  EXPECT_NE(read_bytes(folder.path() / "out/study.csv").find("runs\na,20000,"), std::string::npos);
}

TEST(Study, AskingForOtherTemperaturesSolvesNothingAgainAndSaysSo) {
  const SlabCase slab;
  const Scratch folder;
  const std::string text = "method = '1d'\n" + run_table(slab, 1e4, "a");
  EXPECT_EQ(study(folder, text).err.find("output.temperatures"), std::string::npos);
  slab.folder.write("case.toml",
                    "output.temperatures = 'none'\n" + read_bytes(slab.folder.path() / "case.toml"));
  const ProgramResult again = study(folder, text);
  EXPECT_EQ(figures(again)["unchanged"], 1);
  EXPECT_NE(again.err.find("output.temperatures = \"few\""), std::string::npos) << again.err;
}

TEST(Study, ARunThatFailsOnTwoRanksIsReportedLikeAnyOther) {
  const SlabCase good, bad;
  bad.folder.write("film.tif", "not a film");
  const Scratch folder;
  const std::string runs = run_table(bad, 1e4, "a") + run_table(good, 2e4, "a");
  const ProgramResult result = run_htc3d({"study", folder.write("study.toml", "method = '1d'\n" + runs), "-o",
                                          folder.path() / "out", "--json", "--ranks-per-run", "2"},
                                         2);
  EXPECT_EQ(result.status, 1);
  const auto outcomes = nlohmann::json::parse(result.out)["runs"];
  EXPECT_NE(outcomes[0]["error"].get<std::string>().find("film.tif"), std::string::npos);
  EXPECT_NEAR(outcomes[1]["htc_mean"], 30, 0.05);
}

TEST(Study, RunsSideBySideAreRefusedAnOutputFolderThatOnlyOneRankSees) {
  const SlabCase slab;
  const Scratch folder, other_disk;
  const fs::path file =
      folder.write("study.toml", "method = '1d'\n" + run_table(slab, 1e4, "a") + run_table(slab, 2e4, "a"));
  const auto on_two_disks = [&](const std::string& ranks_per_run) {
    std::vector<std::string> words = mpirun_words();
    for (const fs::path& disk : {folder.path(), other_disk.path()})
      words.insert(words.end(), {"-np", "1", "-wdir", disk, htc3d_path(), "study", file, "-o", "out",
                                 "--json", "--ranks-per-run", ranks_per_run, ":"});
    words.pop_back();
    return run_program(words);
  };
  const ProgramResult refused = on_two_disks("1");
  EXPECT_EQ(refused.status, 2);
  EXPECT_NE(refused.err.find("--ranks-per-run 2"), std::string::npos) << refused.err;
  EXPECT_TRUE(fs::is_empty(other_disk.path()));
  EXPECT_EQ(figures(on_two_disks("2"))["solved"], 2);
}

TEST(Study, ASignalStopsItAndFinishedRunsAreKept) {
  const SlabCase slab;
  const std::string first = "method = '1d'\n" + run_table(slab, 1e4, "a", "name = 'one'");
  for (const char* endless : {"method = '3d'\nset = ['solver.time_steps=100', 'solver.tolerance=1e-15']",
                              "set = ['solver.monte_carlo=1000000', 'uncertainty.gas.temperature=0.5']"}) {
    const Scratch folder;
    const fs::path out = folder.path() / "out";
    const std::string second = fmt::format("[[run]]\ncase = '{}'\nsurface = 'b'\n{}\n",
                                           (slab.folder.path() / "case.toml").string(), endless);
    const ProgramResult stopped = run_program(
        {"bash", "-c",
         R"("$@" 2>"$0" & until grep -qs '^b-.*started' "$0"; do sleep 0.05; done; sleep 0.3; kill $!; wait $!)",
         folder.path() / "log", htc3d_path(), "study", folder.write("study.toml", first + second), "-o",
         out});
    EXPECT_EQ(stopped.status, 1);
    EXPECT_NE(read_bytes(folder.path() / "log").find("Run the study again"), std::string::npos);
    EXPECT_FALSE(fs::exists(out / "study.json"));
    EXPECT_EQ(figures(study(folder, first))["unchanged"], 1);
  }
}

TEST(Study, ItsUnfinishedRunsGoOnFromTheirCheckpointsAfterASignalOrAKill) {
  const SlabCase slab(
      {.spoil = [](int u, int, double, double kelvin) { return 295 + (kelvin - 295) * (0.9 + 0.004 * u); }});
  const auto run = [&](const std::string& setting) {
    return fmt::format("[[run]]\ncase = '{}'\nsurface = 'a'\nname = 'one'\nset = [{}]\n",
                       (slab.folder.path() / "case.toml").string(), setting);
  };
  const double whole = figures(slab.run("invert"))["htc_mean"];
  for (const auto& [signal, ranks] : {std::pair("TERM", 1), {"KILL", 2}}) {
    SCOPED_TRACE(signal);
    const Scratch folder;
    const fs::path out = folder.path() / "out";
    const ProgramResult stopped = run_program(
        {"bash", "-c",
         fmt::format(R"("$@" & until [ -e "$0" ]; do sleep 0.01; done; kill -{} $!; wait $!)", signal),
         out / "one/checkpoint.cbor", htc3d_path(), "study",
         folder.write("study.toml", run("'solver.tolerance=1e-15', 'solver.max_iterations=1000'")), "-o",
         out});
    ASSERT_NE(stopped.status, 0);
    ASSERT_FALSE(fs::exists(out / "one/stamp.json"));
    const ProgramResult resumed = study(folder, run(""), ranks);
    EXPECT_NEAR(figures(resumed)["runs"][0]["htc_mean"], whole, 1e-3 * whole);
    EXPECT_NE(resumed.err.find("one: resumed after iteration"), std::string::npos) << resumed.err;
    EXPECT_EQ(resumed.err.find("iteration 1,"), std::string::npos) << resumed.err;
  }
}

TEST(Study, ARunStartsAfreshIfItIsForcedOrItsCheckpointIsOfNoUse) {
  const SlabCase slab;
  const Scratch folder;
  const auto resumes = [&](double reynolds, const std::vector<std::string>& more = {}) {
    std::vector<std::string> words{"study",
                                   folder.write("study.toml", run_table(slab, reynolds, "a", "name = 'one'")),
                                   "-o", folder.path() / "out", "--json"};
    words.insert(words.end(), more.begin(), more.end());
    const ProgramResult result = run_htc3d(words);
    EXPECT_EQ(figures(result)["solved"], 1);
    return result.err.find("resumed") != std::string::npos;
  };
  EXPECT_FALSE(resumes(1e4));
  EXPECT_TRUE(resumes(2e4)) << "the flow does not enter the fit";
  EXPECT_FALSE(resumes(2e4, {"--force"}));
  slab.folder.write("marks.csv", read_bytes(slab.folder.path() / "marks.csv") + "\n");
  EXPECT_FALSE(resumes(2e4));
  const fs::path checkpoint = folder.path() / "out/one/checkpoint.cbor";
  fs::resize_file(checkpoint, fs::file_size(checkpoint) - 1);
  EXPECT_FALSE(resumes(3e4));

  // As another release would have left the stamp.
  auto stamp = nlohmann::json::parse(read_bytes(folder.path() / "out/one/stamp.json"));
  stamp["recipe"]["version"] = "0.0.1";
  {
    Output output(folder.path() / "out/one/stamp.json", {});
    write_file(output.path("stamp.json"), stamp.dump());
    output.commit();
  }
  EXPECT_FALSE(resumes(3e4));
}

TEST(Study, APointOfOneRunHasThatRunsMeansAndTheUncertaintyOfItsFlow) {
  const SlabCase slab;
  const Scratch folder;
  const auto point =
      figures(study(folder, fmt::format("[[run]]\ncase = '{}'\nsurface = 'a'\nname = 'one'\nmethod = '1d'\n"
                                        "set = ['uncertainty.flow.hydraulic_diameter=4 %']",
                                        (slab.folder.path() / "case.toml").string())))["points"][0];
  const auto run = nlohmann::json::parse(read_bytes(folder.path() / "out/one/summary.json"));
  EXPECT_NEAR(point["nusselt_sigma"], 0.04 * 30 * 0.0967 / 0.029, 0.02);
  EXPECT_NEAR(point["nusselt_mean"], run["nusselt_mean"], 1e-9);
  EXPECT_NEAR(point["nusselt_projected"], run["averages"]["global"]["nusselt_projected"], 1e-9);
}

TEST(Study, ARigsSeriesKeepsTheRatiosOfItsReductionAndIsNamedAfterItsFolder) {
  const Scratch folder;
  const auto rows = figures(run_htc3d({"reduce", "steady", source_path("cases/rigs/steady.toml"), "-o",
                                       folder.path() / "plate", "--json"}))["rows"];
  const Study read = read_study(folder.write(
      "study.toml", "[[run]]\ncase = 'a.toml'\nsurface = 'a'\n[[series]]\nfile = 'plate/reduction.json'"));
  const MeasuredSeries& series = read.series.at(0);
  EXPECT_EQ(series.name, "plate");
  ASSERT_EQ(series.rows.size(), 3);
  for (std::size_t row = 0; row < series.rows.size(); ++row) {
    EXPECT_NEAR(series.rows[row].nusselt, rows[row]["nusselt"], 1e-9);
    EXPECT_NEAR(series.rows[row].friction_gain(), rows[row]["friction_ratio"], 1e-9);
    EXPECT_NEAR(series.rows[row].thermal_performance(), rows[row]["thermal_performance"], 1e-9);
  }
}

TEST(Study, EveryStepOfTheCollectionHasAPartForEverySurface) {
  const SlabCase slab;
  const Scratch folder;
  figures(study(folder, "method = '1d'\n" + run_table(slab, 1e4, "a") + run_table(slab, 2e4, "b")));
  const std::string collection = read_bytes(folder.path() / "out/study.pvd");
  for (const char* entry : {R"("10000" part="0" name="a" file="maps/1-a-re10000.vtu")",
                            R"("10000" part="1" name="b" file="maps/none.vtu")",
                            R"("20000" part="0" name="a" file="maps/none.vtu")",
                            R"("20000" part="1" name="b" file="maps/2-b-re20000.vtu")"})
    EXPECT_NE(collection.find(entry), std::string::npos) << collection;
  EXPECT_NE(read_bytes(folder.path() / "out/maps/none.vtu").find("NumberOfCells=\"0\""), std::string::npos);
}

TEST(Study, RefusesABadFileAndAnOutputThatHoldsAnInput) {
  const Scratch folder;
  const auto read = [&](const std::string& text) {
    return [&folder, text] { read_study(folder.write("study.toml", text)); };
  };
  const std::string run = "[[run]]\ncase = 'out/a/case.toml'\nsurface = 'smooth'\n";
  EXPECT_TRUE(refuses(read(""), {"study.toml", "add a [[run]]"}));
  EXPECT_TRUE(refuses(read("reference = 'smoth'\n" + run), {"study.toml:1", "smooth"}));
  EXPECT_TRUE(refuses(read("reynolds_tolerance = 3\n" + run), {"study.toml:1", "3 %"}));
  EXPECT_TRUE(refuses(read(run + "x_offset = 300"), {"study.toml:4", "300 mm"}));
  EXPECT_TRUE(refuses(read(run + "name = '../a'"), {"study.toml:4", "folder"}));
  EXPECT_TRUE(refuses(read(run + "name = 'maps'"), {"study.toml:4", "taken"}));
  EXPECT_TRUE(refuses(read(run + "[[series]]\nfile = 'none.json'"), {"study.toml:5", "none.json"}));

  const Study twice = read_study(folder.write("study.toml", run + run));
  EXPECT_EQ(twice.runs[0].name + " " + twice.runs[1].name, "smooth-a smooth-a-2");
  folder.write("out/a/case.toml", "mine");
  EXPECT_EQ(study(folder, run + "name = 'a'").status, 2);
  EXPECT_EQ(read_bytes(folder.path() / "out/a/case.toml"), "mine");
}

TEST(Study, EveryRunGetsOneTeamAndNoRankIsIdle) {
  for (int ranks = 1; ranks <= 9; ++ranks)
    for (int least = 1; least <= 4; ++least)
      for (std::size_t runs = 0; runs <= 20; ++runs) {
        std::size_t next = 0;
        for (const Round& round : plan_rounds(runs, ranks, least)) {
          EXPECT_EQ(round.first, next);
          EXPECT_EQ(round.count % round.teams, 0);
          EXPECT_GE(ranks / round.teams, std::min(least, ranks));
          next += round.count;
        }
        EXPECT_EQ(next, runs);
      }
}

TEST(Study, ACopyOfTheLastMeshIsNotReadAgainAndServesAnotherMaterial) {
  const SlabCase first, second;
  const Communicator alone(MPI_COMM_SELF);
  SetupCache cache(SetupCache::Use::again);
  Warnings warnings;
  for (const SlabCase* slab : {&first, &second})
    cache.specimen(read_case(slab->folder.path() / "case.toml"), alone, warnings);
  EXPECT_EQ(cache.readings(), 1);
  const Case denser = read_case(first.folder.path() / "case.toml", {"material.density=2000"});
  EXPECT_EQ(cache.specimen(denser, alone, warnings).solid(denser).materials[0].density(300), 2000);
  EXPECT_EQ(cache.readings(), 1);
  cache.specimen(read_case(first.folder.path() / "case.toml", {"mesh.unit=0.1 mm"}), alone, warnings);
  EXPECT_EQ(cache.readings(), 2);
}

}  // namespace
}  // namespace htc3d::test
