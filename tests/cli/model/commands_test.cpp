#include "cli/model/workspace.h"

namespace batteryrul::test {
namespace {

using Commands = Workspace;
using testing::HasSubstr;
using testing::StartsWith;

TEST_F(Commands, AMovedRunScoresAndPredictsWithoutItsData) {
  const Outcome trained =
      succeed(train_command("first", {"--set", "train.epochs=40", "--set", "split.test=c5"}));
  EXPECT_THAT(trained.err, HasSubstr("device: "));
  std::filesystem::rename(scratch / "first", scratch / "run");
  std::filesystem::rename(scratch / "cells.csv", scratch / "moved.csv");

  const std::string stored = succeed({"eval", scratch / "run", "--by-cell", "--format", "csv"}).out;
  EXPECT_THAT(
      stored,
      StartsWith(
          "run,model,role,protocol,split,cell,n,mse,mae,rmse,r2,coverage,"
          "width,mape,alpha_lambda,prognostic_horizon,life_error,life_coverage,life_width\n"));
  auto tested = record_with(stored, {{"role", "model"}, {"split", "test"}, {"cell", "all"}});
  EXPECT_EQ(tested["protocol"], "cells");
  EXPECT_EQ(tested["n"], "76");
  EXPECT_GT(std::stod(record_with(stored, {{"role", "model"}, {"split", "train"}})["r2"]), 0.9);
  EXPECT_EQ(record_with(stored, {{"model", "mean_life_left"}})["role"], "baseline");

  const std::string fresh = succeed({"eval", scratch / "run", "--data", scratch / "moved.csv",
                                     "--by-cell", "--format", "csv"})
                                .out;
  EXPECT_EQ(record_with(fresh, {{"role", "model"}, {"split", "test"}, {"cell", "c5"}})["mse"],
            tested["mse"]);

  const std::string all = succeed({"predict", scratch / "run", "--data", scratch / "moved.csv",
                                   "--all-cycles", "--format", "csv"})
                              .out;
  double error = 0;
  for (auto& row : csv_records(all)) {
    if (row["cell"] == "c5")
      error += std::abs(std::stod(row["prediction"]) - (95 - std::stod(row["cycle"]))) / 76;
  }
  EXPECT_NEAR(error, std::stod(tested["mae"]), 1e-9);

  const std::string last =
      succeed({"predict", scratch / "run", "--data", scratch / "moved.csv", "--format", "csv"}).out;
  EXPECT_THAT(last, StartsWith("cell,cycle,step,prediction,lower,upper,note,soh,end_of_life,end_of_"
                               "life_lower,end_of_life_upper\nc0,80,0,"));
  EXPECT_EQ(csv_records(last).size(), 6);
}

TEST_F(Commands, FoldsTestEveryCellAndSeveralRunsShareATable) {
  succeed(train_command("folds", {"--set", "split.kind=cell_folds", "--set", "split.folds=3"}));
  succeed(train_command("steps", {"--set", "task.target=soh", "--set", "task.horizon=3", "--set",
                                  "split.kind=random_windows"}));
  const Outcome outcome =
      succeed({"eval", scratch / "folds", scratch / "steps", "--by-step", "--format", "csv"});
  EXPECT_EQ(record_with(outcome.out, {{"protocol", "cell_folds"}, {"split", "test"}})["n"], "456");
  EXPECT_NE(record_with(outcome.out, {{"model", "last_value"}, {"step", "3"}})["rmse"], "");
  EXPECT_NE(record_with(outcome.out, {{"model", "line"}, {"step", ""}})["window_r"], "");
  EXPECT_THAT(outcome.err, HasSubstr("near-copies"));
  EXPECT_EQ(csv_records(succeed({"predict", scratch / "folds", "--data", scratch / "cells.csv",
                                 "--format", "csv"})
                            .out)
                .size(),
            6);
}

TEST_F(Commands, ARolloutFindsTheEndOfLifeOrSaysThatItDidNot) {
  std::string table = "cycle,capacity_ah\n";
  for (int cycle = 1; cycle <= 200; ++cycle) table += concat(cycle, ",", 2 - 0.002 * cycle, "\n");
  Arguments rollout = {"--data",   scratch.write("straight.csv", table),
                       "--set",    R"(task={"target": "capacity_ah", "rollout": true})",
                       "--set",    "split.test=0.5",
                       "--set",    "model.kind=ridge",
                       "--format", "csv",
                       "--eol-ah", "1.699"};
  auto row = record_with(succeed(train_command("run", rollout)).out,
                         {{"role", "model"}, {"split", "test"}});
  EXPECT_EQ(row["n"], "100");
  EXPECT_EQ(row["eol_true"], "151");
  EXPECT_EQ(row["eol_predicted"], "151");
  EXPECT_EQ(row["rul_error"], "0");

  const Outcome predicted = succeed(
      {"predict", scratch / "run", "--data", scratch / "straight.csv", "--eol-ah", "1.001"});
  EXPECT_THAT(predicted.err, HasSubstr("end of life at cycle 500"));
  const Outcome late = succeed({"eval", scratch / "run", "--data", scratch / "straight.csv",
                                "--eol-fraction", "0.95", "--format", "csv"});
  EXPECT_THAT(late.err, HasSubstr("life had ended before the rollout began"));
  EXPECT_EQ(record_with(late.out, {{"role", "model"}})["rul_error"], "");
  rollout.insert(rollout.end(), {"--set", "task.rollout_limit=20"});
  EXPECT_THAT(succeed(train_command("short", rollout)).err, HasSubstr("never reached end of life"));
}

TEST_F(Commands, TheQuickstartsConfigTrainsOnASimulatedFleetAndSaysSo) {
  succeed({"simulate", "--cells", "8", "--out", scratch / "fleet"});
  const Outcome outcome = succeed({"train", "--config", source_path("configs/quickstart.json"),
                                   "--data", scratch / "fleet", "--out", scratch / "run"});
  EXPECT_THAT(outcome.err, HasSubstr("trained on simulated cells"));
}

TEST_F(Commands, ModelsListsOptionsWithTheirDefaults) {
  EXPECT_THAT(succeed({"models"}).out,
              testing::ContainsRegex("cnn_transformer: [^\n]*\n[^\n]*heads=2 d_ff=256"));
}

TEST_F(Commands, EveryShippedConfigTrainsOnTheRealData) {
  if (!real_data("hnei")) GTEST_SKIP() << "BATTERYRUL_DATA does not hold the public data sets";
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_path("configs"))) {
    if (entry.path().extension() != ".json" || entry.path().stem() == "quickstart") continue;
    Arguments command = {"train",         "--config",       entry.path(), "--out",
                         scratch / "run", "--overwrite",    "--threads",  "1",
                         "--set",         "train.epochs=1", "--format",   "csv"};
    if (entry.path().stem().string().starts_with("simsiam"))
      command.insert(command.end(), {"--set", "model.pretrain_epochs=1"});
    if (entry.path().stem() == "pretraining")
      command.insert(command.end(), {"--set", "task.episodes=500"});
    EXPECT_GT(std::stod(record_with(succeed(command).out,
                                    {{"role", "model"}, {"split", "test"}})["rmse"]),
              0)
        << entry;
  }
}

}  // namespace
}  // namespace batteryrul::test
