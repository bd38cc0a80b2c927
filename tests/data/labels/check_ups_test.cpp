#include "batteryrul/data/labs.h"
#include "data/reading.h"

namespace batteryrul::data {
namespace {

std::optional<double> life_of(const std::string& rows, const std::string& json = "{}") {
  return only_cell("cycle,soh\n" + rows, json).end_of_life;
}

TEST(CheckUps, TheCrossingIsInterpolatedIfTheNextOneBearsItOut) {
  EXPECT_EQ(life_of("0,1\n100,0.9\n200,0.85\n300,0.75\n400,0.46\n"), 250);
  EXPECT_EQ(life_of("0,1\n100,0.9\n200,0.5\n"), 125);
  EXPECT_EQ(life_of("0,1\n100,0.7\n200,0.9\n300,0.7\n450,0.6\n"), 250);
  EXPECT_EQ(life_of("0,1\n100,0.7\n200,0.9\n"), std::nullopt);
  EXPECT_EQ(life_of("0,1\n100,0.9\n200,0.802\n"), std::nullopt);
}

TEST(CheckUps, OneMayTakeSeveralCyclesOrStandAmongEmptyRows) {
  EXPECT_EQ(life_of("1,1\n2,1\n3,1\n101,0.9\n102,0.9\n103,0.9\n203,0.7\n204,0.7\n"), 153);
  std::string rows;
  for (int cycle = 0; cycle <= 150; ++cycle)
    rows += concat(cycle, ",", cycle % 50 == 0 ? exact_text(1 - cycle / 600.0) : "", "\n");
  EXPECT_EQ(life_of(rows), 120);
}

TEST(CheckUps, ALoneHoleInARecordOfEveryCycleIsNone) {
  std::string rows;
  for (int cycle = 1; cycle <= 20; ++cycle) rows += concat(cycle, ",", 1 - cycle / 1000.0, "\n");
  EXPECT_EQ(life_of(rows + "60,0.7\n61,0.7\n62,0.9\n"), std::nullopt);
}

TEST(CheckUps, AnExplicitRunCountsRows) {
  const std::string rows = "0,1\n100,0.9\n200,0.7\n300,0.6\n";
  EXPECT_EQ(life_of(rows, R"({"eol_run": 1})"), 200);
  EXPECT_EQ(life_of(rows, R"({"eol_run": 5})"), std::nullopt);
}

TEST(CheckUps, ASteepFallBetweenThemIsNoOutlier) {
  EXPECT_EQ(
      only_cell("cycle,soh\n0,1\n50,0.98\n100,0.96\n150,0.94\n200,0.7\n", R"({"outliers": "drop"})")
          .size(),
      5);
}

TEST(Life, TheThresholdMayOverruleAFilesLabelsAndAStopAtIt) {
  const std::string text = "cycle,soh,rul\n1,1,50\n2,0.9,49\n3,0.801,48\n";
  EXPECT_EQ(only_cell(text, R"({"life_from": "threshold"})").end_of_life, 4);
  EXPECT_EQ(only_cell(text, R"({"life_from": "threshold", "eol_at_stop": false})").end_of_life,
            std::nullopt);
}

TEST(Labs, AreFoldersOrRowsOfATableWithTheirOwnThresholds) {
  const test::Scratch scratch;
  for (const char* file : {"labs/north/a.csv", "labs/south/a.csv"})
    scratch.write(file, "cycle,soh\n0,1\n100,0.9\n200,0.7\n");
  Dataset labs = load_labs({scratch / "labs"}, "", {});
  ASSERT_EQ(labs.cells.size(), 2);
  EXPECT_EQ(labs.cells[1].name, "south/a");
  EXPECT_EQ(labs.cells[1].lab, "south");
  EXPECT_EQ(labs.cells[1].end_of_life, 150);

  scratch.write("labs/labs.csv", "set;lab;path;eol_fraction\nold;one;north;\nnew;one;south;0,85\n");
  labs = load_labs({scratch / "labs"}, "new", {});
  ASSERT_EQ(labs.cells.size(), 1);
  EXPECT_EQ(labs.cells[0].name, "new/a");
  EXPECT_EQ(labs.cells[0].lab, "one");
  EXPECT_EQ(labs.cells[0].end_of_life, 125);

  const auto refusal_of = [&](const std::string& table, const std::string& set = "") {
    scratch.write("labs/labs.csv", table);
    return test::input_error_of([&] { load_labs({scratch / "labs"}, set, {}); });
  };
  EXPECT_THAT(refusal_of("path,eol_fraction\nnorth,80\n"), HasSubstr("labs.csv:2: eol_fraction"));
  EXPECT_THAT(refusal_of("set,path\na,north\nb,west\n"), HasSubstr("labs.csv:3: there is no data"));
  EXPECT_THAT(refusal_of("set,path\na,north\na,south\n"), HasSubstr("two sets are named"));
  EXPECT_THAT(refusal_of("lab,path\na,north\n", "nort"), HasSubstr("did you mean \"north\""));
}

}  // namespace
}  // namespace batteryrul::data
