#include "tables/table.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "htc3d/core/error.h"
#include "support/scratch.h"
#include "tables/sheet.h"

namespace htc3d {
namespace {

using test::refuses;
using Columns = std::vector<std::vector<double>>;

Table table_of(std::string_view text) { return interpret_sheet(split_delimited(text, "log.csv"), "log.csv"); }
Columns time_and_gas(std::string_view text) { return table_of(text).complete_columns({"time", "gas"}); }

TEST(Table, FilesAsPeopleSaveThemReadLikeACleanOne) {
  for (const char* text : {
           "time,gas\n-1,20.5\n0.5,70\n",
           "time,gas\n-1,20.5\n0.5,70",
           "time;gas;\n-1;20,5;\n;;\n0,5;70;\n;;\n",
           "Time [s]\tGAS (°C)\n\n−1\t20,5\n5E-1\t+70\n",
           "  time [s]   gas [K]\n  -1 \t 20,5\n  0,5   70  # hatch 2 open\n",
           "\"time\", \"gas\"\n\"-1\", \"20,5\"\n\"0,5\", \"70\"\n",
           "sep=|\ngas|time\n20.5|-1\n70|0.5\n",
           "Run 3, rough plate\nRate,10\nOperator,Anna\n\ntime,gas\ns,degC\n-1,20.5\n# hatch\n0.5,70\nEnd\n",
           "Clock,Probe\ntime,gas\n-1,20.5\n0.5,70\nMean,45.25\n",
           "time,gas\nseconds,Celsius\n-1,20.5\n0.5,70\n",
           "Log of run three\ntime gas\n-1 20.5\n0.5 70\n",
           "note,time,gas\n\"a, \"\"b\"\"\nc\",-1,20.5\n5\" pipe,0.5,70\n",
           "time,gas,note\n-1,20.5,\"\n0.5,70,\"\n",
           "Rate;10\nclock;time;gas\n2024-03-01 12:00:00;-1;20,5\n2024-03-01 12:00:01;0,5;70\n",
           "# gas time\n20.5 -1\n70 0.5\n",
           "# first run\n-1 20.5\n0.5 70\n",
           "-1,20.5\n0.5,70\n",
           "Gas log\nA,-1,20.5\nB,0.5,70\n",
           ";;\n;time;gas\n;-1;20,5\n;0,5;70\n",
       }) {
    SCOPED_TRACE(text);
    EXPECT_NO_THROW(EXPECT_EQ(time_and_gas(text), (Columns{{-1, 0.5}, {20.5, 70}})));
  }
}

TEST(Table, ANumberWithinANameATitleOrANoteDoesNotMakeBlanksTheSeparator) {
  for (const char* text : {
           "time\tTC 1\n-1\t20.5\n0.5\t70\n",
           "time\tTC 1\ns\tdegC\n-1\t20.5\n0.5\t70\n",
           "Run 12 of May 2024\ntime\tTC 1\n-1\t20.5\n0.5\t70\n",
           "time\tTC 1\tnote\n-1\t20.5\tshut\n0.5\t70\tvalve 2 opens\n",
           "time ; TC 1\n-1 ; 20,5\n0,5 ; 70\n",
           "time | TC 1\n-1 | 20.5\n0.5 | 70\n",
       }) {
    SCOPED_TRACE(text);
    EXPECT_NO_THROW(
        EXPECT_EQ(table_of(text).complete_columns({"time", "TC 1"}), (Columns{{-1, 0.5}, {20.5, 70}})));
  }
}

TEST(Table, ALoneColumnMayHaveACommaAfterEachValue) {
  EXPECT_EQ(table_of("gas,\n20.5,\n70,\n").column("gas", "key"), (std::vector{20.5, 70.0}));
  EXPECT_TRUE(refuses([] { time_and_gas("time,gas\n0.5,\n1.5,\n"); }, {"log.csv", "\"gas\""}));
}

TEST(Table, AColumnAnswersToItsNameBeforeItsNumber) {
  const Table table = table_of("t,T,1 (C)\n\n1,2,3\n4,,6\n");
  EXPECT_EQ(table.column("t", "key")[0], 1);
  EXPECT_EQ(table.column("T", "key")[0], 2);
  EXPECT_EQ(table.column("1", "key")[0], 3);
  EXPECT_TRUE(std::isnan(table.column("2", "key")[1]));
  EXPECT_EQ(table.lines, (std::vector<std::size_t>{3, 4}));
  EXPECT_TRUE(
      refuses([&] { (void)table.column("4", "case.toml:7"); }, {"case.toml:7: log.csv", "\"1 (C)\""}));
  EXPECT_EQ(table_of("time,101,102\n0,20.5,21.5\n1,22.5,23.5\n").column("102", "key")[0], 21.5);
}

TEST(Table, OneColumnWithDecimalCommasIsNotTwo) {
  EXPECT_EQ(table_of("gas\n20,5\n21,5\n").columns, (Columns{{20.5, 21.5}}));
  EXPECT_EQ(table_of("20,5\n20,5\n70\n").columns, (Columns{{20.5, 20.5, 70}}));
  EXPECT_EQ(table_of("0,20\n10,70\n").columns, (Columns{{0, 10}, {20, 70}}));
  EXPECT_EQ(table_of("time,gas\n0,20\n0,70\n").columns, (Columns{{0, 0}, {20, 70}}));
}

TEST(Table, AFaultInAWantedColumnNamesItsLine) {
  const std::vector<std::array<std::string_view, 3>> cases{
      {"time,gas\nabout 0,20\n1,21\n2,22\n", "log.csv:2", "\"about 0\""},
      {"time,gas\n0,20\n#DIV/0!,21\n2,22\n", "log.csv:3", "#DIV/0!"},
      {"time,gas\n0,20\n1,inf\n", "log.csv:3", "\"gas\""},
      {"time,gas\n0,\n1,21\n2,22\n", "log.csv:2", "no value"},
      {"0,broken\n1,21.5\n2,22.5\n", "log.csv:1", "broken"},
      {"time,gas\n0,20.5\ntime,gas\n1,21.5\n2,22.5\n", "log.csv:3", "not a number"},
      {"time,gas\n0,20.5\n1,21,5\n2,22.5\n", "log.csv:3", "3 cells"},
      {"time,gas\n0,5,20,5\n1,5,21,5\n", "log.csv:1", "2 names"},
      {"time a gas b\n0 1 2 3\n1 2 3\n2 1 2 3\n", "log.csv:3", "3 cells"},
      {"time,gas\n999,20.5\n\"1,000\",21.5\n", "log.csv:3", "thousands"},
      {"time;gas\n999;20,5\n1.000;21,5\n", "log.csv:3", "thousands"},
      {"time,gas,Gas [K],gas\n0,1,2,3\n", "column 2 and column 4", "rename"},
      {"time,air\n0,1\n", "no column \"gas\"", "\"air\""},
      {"20.5\n21.5\n", "log.csv", "2 are needed"},
      {"time,gas\n", "log.csv", "no row holds a number"},
      {"\n", "log.csv", "empty"},
  };
  for (const auto& fault : cases)
    EXPECT_TRUE(refuses([&] { time_and_gas(fault[0]); }, {fault[1], fault[2]})) << fault[0];
}

TEST(Table, ALastRowCutOffAnywhereIsRefused) {
  for (const std::string last : {"3.0,23.75", "3.0,2.375e+01"}) {
    std::string text = "time,gas\n";
    for (int row = 0; row < 3; ++row) text += std::to_string(row) + last.substr(1) + "\n";
    EXPECT_EQ(time_and_gas(text + last)[1].back(), 23.75);
    for (std::size_t length = 1; length < last.size(); ++length)
      EXPECT_TRUE(refuses([&] { time_and_gas(text + last.substr(0, length)); }, {"log.csv:5"})) << length;
  }
}

TEST(Table, RandomTablesReadBackExactly) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 400; ++trial) {
    const char separator = ",;\t "[random() % 4];
    const bool decimal_comma = separator != ',' && random() % 2 == 0;
    Columns columns(2 + random() % 5);
    std::string text = random() % 2 == 0 ? "" : "# a log\n";
    if (random() % 2 == 0)
      for (std::size_t i = 0; i < columns.size(); ++i)
        text += fmt::format("c{}{}", i, i + 1 < columns.size() ? separator : '\n');
    for (std::size_t rows = 1 + random() % 9; rows > 0; --rows)
      for (std::vector<double>& column : columns) {
        column.push_back(
            std::ldexp(std::normal_distribution<>()(random), static_cast<int>(random() % 60) - 30));
        std::string cell = fmt::format("{}", column.back());
        if (decimal_comma) std::replace(cell.begin(), cell.end(), '.', ',');
        text += cell + (&column == &columns.back() ? '\n' : separator);
      }
    ASSERT_EQ(table_of(text).columns, columns) << text;
  }
}

TEST(Table, AnyTextGivesEqualColumnsOrAnInputError) {
  std::mt19937 random(3);
  constexpr std::string_view alphabet = "0112,,;.\t \n\n\"#a[-e";
  int tables = 0;
  for (int trial = 0; trial < 10000; ++trial) {
    std::string text(random() % 40, ' ');
    for (char& c : text) c = alphabet[random() % alphabet.size()];
    try {
      const Table table = table_of(text);
      for (const std::vector<double>& column : table.columns) ASSERT_EQ(column.size(), table.lines.size());
      ++tables;
    } catch (const InputError& error) {
      ASSERT_TRUE(std::string_view(error.what()).starts_with("log.csv")) << text;
    }
  }
  EXPECT_GT(tables, 1000);
}

TEST(Table, AHeaderlessLabviewLogIsReadWhole) {
  SKIP_WITHOUT_SHARED();
  const Table table = read_table(test::shared_path("samples/logs/imp_20000_1.lvm"));
  EXPECT_TRUE(table.names.empty());
  ASSERT_EQ(table.lines.size(), 2589);
  EXPECT_EQ(table.column("10", "key").back(), 510.549604);
}

}  // namespace
}  // namespace htc3d
