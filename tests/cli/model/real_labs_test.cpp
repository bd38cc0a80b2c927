#include "batteryrul/core/random.h"
#include "workspace.h"

namespace batteryrul::test {
namespace {

using testing::HasSubstr;

class RealLabs : public Workspace {
 protected:
  /// A cell that has had three cycles of formation, and is healthy at cycle 60.
  std::string formed_cell() const {
    std::string text = "cycle,capacity_ah\n";
    for (int cycle = 1; cycle <= 60; ++cycle)
      text += concat(cycle, ",", (cycle <= 3 ? 1.3 : 1) * (2 - 0.001 * cycle), "\n");
    return scratch.write("formed.csv", text);
  }

  /// Cells whose capacities are alike, so that only Q(V) tells their lives: 400 + 40 n.
  void write_early_cell(const std::string& folder, int n, int cycles) const {
    const int life = 400 + 40 * n;
    Random random(n);
    std::string capacities = "cycle,capacity_ah,cycle_life\n";
    for (int cycle = 1; cycle <= cycles; ++cycle)
      capacities +=
          concat(cycle, ",", 1.1 - 1e-4 * cycle + random.uniform(0, 1e-3), ",", life, "\n");
    std::string matrix;
    for (int row = 0; row <= 20; ++row) {
      matrix += concat(3.5 - 0.075 * row);
      for (int cycle = 1; cycle <= cycles; ++cycle)
        matrix += concat(",", 0.05 * row - 0.002 * row * (20 - row) * cycle / life);
      matrix += "\n";
    }
    scratch.write(concat(folder, "/capacity/n", n, ".csv"), capacities);
    scratch.write(concat(folder, "/curves/n", n, ".csv"), matrix);
  }
};

TEST_F(RealLabs, AFormedCellHasLifeLeftAndItsPreparedTableSaysTheSame) {
  const std::string cell = formed_cell();
  succeed({"prepare", cell, "--out", scratch / "prepared.csv"});
  EXPECT_EQ(succeed({"prepare", scratch / "prepared.csv"}).out, scratch.read("prepared.csv"));
  const std::string answer = succeed({"predict", "--data", cell, "--format", "csv"}).out;
  EXPECT_GT(std::stod(csv_records(answer).at(0)["prediction"]), 100);
  EXPECT_EQ(succeed({"predict", "--data", scratch / "prepared.csv", "--format", "csv"}).out,
            answer);
}

TEST_F(RealLabs, InspectDrawsTheRecordAndNamesTheUnitOfAge) {
  scratch.write("<weeks>.csv", "week,capacity\n0,2\n10,1.85\n20,1.7\n30,1.5\n");
  const Outcome shown =
      succeed({"inspect", formed_cell(), scratch / "<weeks>.csv", "--plot", scratch / "p.html"});
  EXPECT_THAT(shown.out, HasSubstr("25 weeks"));
  for (const char* part :
       {"set aside: opening", "threshold", "&#60;weeks&#62;: end of life at 25 weeks"})
    EXPECT_THAT(scratch.read("p.html"), HasSubstr(part));
  EXPECT_THAT(succeed({"predict", "--data", scratch / "<weeks>.csv"}).out,
              HasSubstr("since 25 weeks"));
  expect_refusal({"predict", "--data", formed_cell(), "--like", scratch / "<weeks>.csv"},
                 "different units");
}

TEST_F(RealLabs, ACopyOfATestCellIsNotTrainedOn) {
  std::string text = fleet_csv(6, 80);
  for (auto& row : csv_records(text)) {
    if (row["cell"] == "c0")
      text += concat("all,", row["cycle"], ",", row["capacity_ah"], ",", row["resistance_ohm"], ",",
                     row["rul"], "\n");
  }
  scratch.write("cells.csv", text);
  EXPECT_THAT(succeed(train_command("run", {"--set", R"(split.test=["all"])"})).err,
              HasSubstr("same record"));
  const std::string scores = succeed({"eval", scratch / "run", "--by-cell", "--format", "csv"}).out;
  EXPECT_THAT(scores, testing::AllOf(HasSubstr(",all (cell),"), testing::Not(HasSubstr(",c0,"))));
}

TEST_F(RealLabs, EveryCellMayBeTrainedOn) {
  EXPECT_THAT(succeed(train_command("run", {"--set", "split.test=0"})).err,
              HasSubstr("split.test is 0"));
  succeed({"predict", scratch / "run", "--data", scratch / "cells.csv"});
  succeed({"report", scratch / "run", "--out", scratch / "r.html"});
  expect_refusal({"inspect", scratch / "run"}, "is a run folder");
}

TEST_F(RealLabs, CensoredCellsLeaveAnotherTargetAlone) {
  const std::string scores =
      succeed(
          train_command("run", {"--column", "rul=none", "--eol-fraction", "0.1", "--set",
                                "task.target=soh", "--set", R"(task.features=["resistance_ohm"])",
                                "--set", "model.kind=ridge", "--format", "csv"}))
          .out;
  EXPECT_LT(std::stod(record_with(scores, {{"role", "model"}, {"split", "test"}})["rmse"]), 0.01);
}

TEST_F(RealLabs, EarlyLifeIsReadFromTheCurvesOfTheFirstHundredCycles) {
  for (int n = 0; n < 24; n += 2) write_early_cell("spent", n, 110);
  write_early_cell("young", 9, 100);
  write_early_cell("young", 19, 100);
  write_early_cell("young", 11, 60);
  write_early_cell("older", 9, 130);
  const auto on = [&](const std::string& folder, Arguments arguments) {
    arguments.insert(arguments.end(), {"--data", scratch / (folder + "/capacity"), "--curves",
                                       scratch / (folder + "/curves"), "--format", "csv"});
    return succeed(arguments).out;
  };
  on("spent", {"train", "--config", "early_life", "--out", scratch / "run"});
  const std::string young = on("young", {"predict", scratch / "run"});
  EXPECT_NEAR(std::stod(record_with(young, {{"cell", "n9"}})["prediction"]), 660, 66);
  EXPECT_NEAR(std::stod(record_with(young, {{"cell", "n19"}})["prediction"]), 1060, 106);
  EXPECT_THAT(young, HasSubstr("no answer"));
  EXPECT_EQ(csv_records(on("older", {"predict", scratch / "run"})).at(0)["prediction"],
            record_with(young, {{"cell", "n9"}})["prediction"]);
  expect_refusal({"predict", scratch / "run", "--data", scratch / "young/capacity"}, "--curves");
  succeed({"report", scratch / "run", "--out", scratch / "r.html"});
  EXPECT_THAT(scratch.read("r.html"), HasSubstr("Change of Q(V) by cycle 100"));
}

TEST_F(RealLabs, ASweepScoresTheNetworkBeforeItsTraining) {
  scratch.write(
      "s.json",
      R"({"config": "config.json", "untrained": true, "seeds": [0], "set": {"train.epochs": 30},
      "vary": [{"label": "plain"}, {"model.kind": "ridge"}]})");
  succeed({"sweep", scratch / "s.json", "--out", scratch / "out"});
  const auto rows = csv_records(scratch.read("out/s.csv"));
  const std::string text = scratch.read("out/s.csv");
  const size_t line_end = text.find('\n', text.find(",plain,"));
  const double untrained = std::stod(text.substr(text.rfind(',', line_end) + 1));
  EXPECT_GT(untrained, 2 * std::stod(rows.at(0).at("ours")));
  EXPECT_TRUE(text.ends_with(",\n"));
}

}  // namespace
}  // namespace batteryrul::test
