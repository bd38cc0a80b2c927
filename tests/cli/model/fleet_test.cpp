#include <nlohmann/json.hpp>

#include "batteryrul/core/json.h"
#include "cli/model/workspace.h"

namespace batteryrul::test {
namespace {

using testing::HasSubstr;

class Fleet : public Workspace {
 protected:
  /// A cell whose capacity falls to 80% at `life`, recorded for `cycles`.
  static std::string cell_rows(const std::string& name, double life, int cycles, double power = 2,
                               double ah = 3) {
    std::string rows;
    for (int cycle = 1; cycle <= cycles; ++cycle)
      rows += concat(name, ",", cycle, ",", ah * (1 - 0.2 * std::pow(cycle / life, power)), "\n");
    return rows;
  }

  std::string write_cells(const std::string& file, const std::string& rows) const {
    return scratch.write(file, "cell,cycle,capacity_ah\n" + rows);
  }

  static std::string spent_cells(int count, double shortest, double power = 2) {
    std::string rows;
    for (int i = 0; i < count; ++i) {
      const double life = shortest * (1 + 1.0 * i / count);
      rows += cell_rows(concat("spent", i), life, life + 8, power);
    }
    return rows;
  }

  Outcome train_fleet(const std::string& run, const std::string& rows, Arguments more = {}) const {
    more.insert(more.begin(),
                {"train", "--config", "fleet", "--data", write_cells("old.csv", rows), "--out",
                 scratch / run, "--threads", "1", "--format", "csv", "--set", "train.ensemble=2"});
    return succeed(more);
  }

  Outcome predict(const std::string& run, const std::string& rows, Arguments more = {}) const {
    more.insert(more.begin(), {"predict", scratch / run, "--data", write_cells("new.csv", rows),
                               "--format", "json"});
    return succeed(more);
  }

  Json answer(const std::string& run, const std::string& rows, const Arguments& more = {}) const {
    return Json::parse(predict(run, rows, more).out);
  }
};

TEST_F(Fleet, EachRunningCellGetsAnIntervalOrTheReasonWhyNot) {
  const Outcome trained = train_fleet("run", spent_cells(12, 100));
  auto tested = record_with(trained.out, {{"role", "model"}, {"split", "test"}});
  EXPECT_LT(
      std::stod(tested["mae"]),
      std::stod(record_with(trained.out, {{"model", "mean_life_left"}, {"split", "test"}})["mae"]) /
          3);
  EXPECT_GT(std::stod(tested["coverage"]), 0.8);

  const std::string running = cell_rows("young", 150, 40) + cell_rows("old", 150, 140) +
                              cell_rows("dead", 100, 130) + cell_rows("new", 150, 3) +
                              cell_rows("ancient", 9000, 5000) +
                              cell_rows("large", 150, 80, 2, 200);
  std::string odd = cell_rows("crashed", 150, 60) + "crashed,61,1.5\n";
  for (int cycle = 1; cycle < 100; cycle += 10)
    odd += concat("sparse,", cycle, ",", 3 - 0.001 * cycle, "\n");
  std::map<std::string, Json> cells;
  for (const Json& row : answer("run", running + odd)) cells[row["cell"]] = row;
  const auto width = [](const Json& row) {
    return row["upper"].get<double>() - row["lower"].get<double>();
  };
  EXPECT_NEAR(cells["young"]["prediction"], 110, 11);
  EXPECT_NEAR(cells["old"]["prediction"], 10, 3);
  EXPECT_LT(width(cells["old"]), width(cells["young"]) / 3);
  EXPECT_EQ(cells["young"]["note"], "");
  EXPECT_EQ(cells["dead"]["upper"], 0);
  EXPECT_THAT(cells["dead"]["note"].dump(), HasSubstr("past end of life since cycle 101"));
  EXPECT_THAT(cells["crashed"]["note"].dump(), HasSubstr("rows after 60 are set aside"));
  const Json crashed = answer("run", odd, {"--comparable", "all"})[0];
  EXPECT_EQ(crashed["lower"], 0);
  EXPECT_THAT(crashed["note"].dump(), HasSubstr("below the threshold now"));
  EXPECT_THAT(cells["sparse"]["note"].dump(), HasSubstr("the step between its rows"));
  EXPECT_LT(cells["ancient"]["prediction"], 2000);
  EXPECT_TRUE(cells["new"]["prediction"].is_null());
  EXPECT_THAT(cells["new"]["note"].dump(), HasSubstr("shorter than"));
  EXPECT_THAT(cells["ancient"]["note"].dump(), HasSubstr("far outside"));
  EXPECT_THAT(cells["large"]["note"].dump(), HasSubstr("its capacity is far outside"));

  std::string back;
  for (int cycle = 1; cycle <= 112; ++cycle)
    back += concat("back,", cycle, ",", cycle > 108 ? 2.415 : 3.003 - 0.006 * cycle, "\n");
  const Json recovered = answer("run", back)[0];
  EXPECT_GT(recovered["upper"], 0);
  EXPECT_THAT(recovered["note"].dump(), HasSubstr("so it has life left"));

  const Json loose = answer("run", cell_rows("young", 150, 40), {"--level", "0.5"})[0];
  EXPECT_LT(width(loose), width(cells["young"]));
  EXPECT_THAT(answer("run", cell_rows("young", 150, 40), {"--level", "0.99"})[0]["note"].dump(),
              HasSubstr("too few cells to calibrate (12 held out of the 99"));
}

TEST_F(Fleet, OneOrTwoSpentCellsStillTrainAndSaySo) {
  for (const int count : {1, 2}) {
    train_fleet(concat("run", count), spent_cells(count, 100));
    EXPECT_THAT(answer(concat("run", count), cell_rows("a", 120, 60))[0]["note"].dump(),
                HasSubstr("too few cells"));
  }
}

TEST_F(Fleet, CensoredCellsTeachThatCellsCanLiveLonger) {
  // All fade alike at first. The spent ones then fail fast; the others have run on without that.
  const auto rows_of = [](const std::string& name, double knee, int cycles) {
    std::string rows;
    for (int cycle = 1; cycle <= cycles; ++cycle)
      rows += concat(name, ",", cycle, ",", 1 - 0.0002 * cycle - 0.02 * std::max(0.0, cycle - knee),
                     "\n");
    return rows;
  };
  std::string rows = rows_of("stopped", 1e9, 300) + "stopped,301,0.5\n";
  for (int i = 0; i < 5; ++i)
    rows += rows_of(concat("spent", i), 100 + 10 * i, 170) +
            rows_of(concat("running", i), 699 + 0.1 * i, 700);  // Not twins of one another.
  const std::string log = train_fleet("with", rows, {"--comparable", "all"}).err;
  EXPECT_THAT(log, HasSubstr("5 censored cells may be trained on"));
  EXPECT_THAT(log, testing::ContainsRegex("1 censored cell left out[^\n]*stopped"));
  train_fleet("without", rows, {"--set", "task.censored=false"});
  const auto left = [&](const char* run) {
    return answer(run, rows_of("a", 1e9, 250))[0]["prediction"].get<double>();
  };
  EXPECT_GT(left("with"), 400);
  EXPECT_LT(left("without"), 200);
}

TEST_F(Fleet, LabelsThatRunPastTheThresholdAreNotCutOffThere) {
  std::string table = "cell,cycle,capacity_ah,rul\n";
  for (int life = 100; life < 160; life += 10) {
    for (int cycle = 1; cycle <= life; ++cycle)
      table += concat(life, ",", cycle, ",", 1 - 0.4 * cycle / life, ",", life - cycle, "\n");
  }
  succeed({"train", "--config", "fleet", "--data", scratch.write("given.csv", table), "--out",
           scratch / "run", "--set", "train.ensemble=1"});
  EXPECT_NEAR(answer("run", cell_rows("a", 60, 80, 1, 1))[0]["prediction"], 40, 8);
}

TEST_F(Fleet, FineTuningStartsFromTheRunAndAdaptsToAFewCells) {
  train_fleet("base", spent_cells(8, 100));
  const std::string few = write_cells("few.csv", spent_cells(3, 120, 4));
  const auto fine_tune = [&](const char* run, const char* rate) {
    succeed({"train", "--init", scratch / "base", "--data", few, "--out", scratch / run, "--set",
             rate});
  };
  const auto prediction = [&](const char* run) {
    return answer(run, cell_rows("a", 150, 90, 4))[0]["prediction"].get<double>();
  };
  fine_tune("tuned", "train.seed=0");
  fine_tune("unmoved", "train.lr=1e-12");
  EXPECT_NEAR(prediction("tuned"), 60, 10);
  EXPECT_LT(std::abs(prediction("tuned") - 60), std::abs(prediction("base") - 60) / 2);
  EXPECT_NEAR(prediction("unmoved"), prediction("base"), 0.2 * prediction("base"));
  EXPECT_THAT(succeed({"train", "--init", scratch / "base", "--data", scratch / "old.csv", "--out",
                       scratch / "again", "--set", "train.epochs=1"})
                  .err,
              HasSubstr("was read in training"));
  expect_refusal({"train", "--init", scratch / "base", "--data", few, "--out", scratch / "x",
                  "--set", "task.window=9"},
                 "another task.window");
  expect_refusal({"train", "--init", scratch / "base", "--data", few, "--out", scratch / "base",
                  "--overwrite"},
                 "is the run to start from");
}

TEST_F(Fleet, OnSeversonsCellsItBeatsTheBaselinesAndKeepsItsLevel) {
  if (!real_data("severson")) GTEST_SKIP() << "BATTERYRUL_DATA does not hold the public data sets";
  succeed({"train", "--config", "fleet", "--out", scratch / "run", "--threads", "1"});
  const std::string table =
      succeed({"eval", scratch / "run", "--cells", "test1/*", "--format", "csv"}).out;
  auto ours = record_with(table, {{"role", "model"}});
  EXPECT_EQ(ours["n"], "2634");
  for (const char* baseline : {"mean_life_left", "ridge"})
    EXPECT_LT(std::stod(ours["mae"]),
              0.75 * std::stod(record_with(table, {{"model", baseline}})["mae"]));
  EXPECT_THAT(std::stod(ours["coverage"]), testing::AllOf(testing::Ge(0.85), testing::Le(0.97)));
}

}  // namespace
}  // namespace batteryrul::test
