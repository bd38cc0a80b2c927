#include <csignal>

#include "batteryrul/core/statistics.h"
#include "cli/model/workspace.h"

namespace batteryrul::test {
namespace {

using testing::HasSubstr;

class Tune : public Workspace {
 protected:
  Arguments tune_command(const std::string& space, const Arguments& more = {}) const {
    Arguments arguments = {
        "tune", "--config", scratch / "config.json", "--out", scratch / "study",    "--format",
        "csv",  "--set",    "model.kind=mlp",        "--set", "tune.space=" + space};
    arguments.insert(arguments.end(), more.begin(), more.end());
    return arguments;
  }

  static std::string column(const std::string& csv, const std::string& name) {
    std::vector<std::string> values;
    for (auto& record : csv_records(csv)) values.push_back(record[name]);
    return join(values, " ");
  }
};

constexpr const char* kRates = R"({"train.lr": {"log": [1e-6, 0.02]}})";

TEST_F(Tune, TheBestConfigTrainsToTheScoreOfItsTrial) {
  const Outcome outcome =
      succeed(tune_command(kRates, {"--trials", "20", "--method", "random", "--jobs", "1"}));
  EXPECT_EQ(outcome.out, scratch.read("study/trials.csv"));
  EXPECT_THAT(column(outcome.out, "state"), HasSubstr("pruned"));
  double best = INFINITY;
  for (auto& trial : csv_records(outcome.out)) {
    if (trial["state"] == "finished") best = std::min(best, std::stod(trial["rmse"]));
  }
  const Outcome trained = succeed({"train", "--config", scratch / "study/best.json", "--out",
                                   scratch / "run", "--threads", "1", "--format", "csv"});
  EXPECT_NEAR(
      std::stod(record_with(trained.out, {{"role", "model"}, {"split", "validation"}})["rmse"]),
      best, 1e-6);
  expect_refusal(tune_command(kRates), "holds a study already");
  expect_refusal(tune_command(kRates, {"--resume", "--seed", "5"}), "cannot resume");
}

TEST_F(Tune, ASearchWiderThanItsTrialsIsStillBayesian) {
  const auto rates = [&](const char* method) {
    return column(succeed(tune_command(kRates, {"--trials", "14", "--jobs", "14", "--method",
                                                method, "--overwrite"}))
                      .out,
                  "train.lr");
  };
  EXPECT_NE(rates("bayes"), rates("random"));
}

TEST_F(Tune, ChangingTestCellsChangesNoScore) {
  for (const char* folds : {"tune.folds=0", "tune.folds=3"}) {
    const auto scores = [&](int tampered) {
      scratch.write("cells.csv", fleet_csv(6, 80, [=](int cell, int cycle) {
                      return cell == tampered ? 0.004 * (cycle % 7) : 0;
                    }));
      return column(succeed(tune_command(kRates, {"--trials", "2", "--overwrite", "--set", folds,
                                                  "--set", "split.test=c2"}))
                        .out,
                    "rmse");
    };
    const std::string untouched = scores(-1);
    EXPECT_EQ(scores(2), untouched);
    EXPECT_NE(scores(3), untouched);
  }
}

TEST_F(Tune, TrialsWithShortAndLongWindowsAreScoredOnTheSameCycles) {
  const std::string table =
      succeed(tune_command(R"({"task.window": [2, 40]})", {"--method", "grid"})).out;
  succeed(train_command("run", {"--set", "model.kind=mlp", "--set", "task.window=2"}));
  std::vector<double> squares;
  for (auto& row : csv_records(scratch.read("run/predictions.csv"))) {
    if (row["split"] == "validation" && std::stod(row["cycle"]) >= 40)
      squares.push_back(std::pow(std::stod(row["prediction"]) - std::stod(row["actual"]), 2));
  }
  EXPECT_NEAR(std::stod(record_with(table, {{"task.window", "2"}})["rmse"]),
              std::sqrt(mean(squares)), 1e-6);
}

TEST_F(Tune, ATrialThatDivergesStopsNoOther) {
  const std::string table =
      succeed(tune_command(R"({"train.lr": [1e30, 0.01]})",
                           {"--method", "grid", "--set", "train.optimizer=sgd"}))
          .out;
  EXPECT_THAT(record_with(table, {{"state", "failed"}})["note"], HasSubstr("NaN"));
  EXPECT_EQ(record_with(table, {{"state", "finished"}})["train.lr"], "0.01");
}

TEST_F(Tune, AStudyThatWasKilledEndsAsAnUnbrokenOne) {
  const Arguments options = {"--trials", "13", "--jobs", "1", "--set", "train.epochs=100"};
  const std::string unbroken = succeed(tune_command(kRates, options)).out;
  std::filesystem::remove_all(scratch / "study");
  Arguments resuming = tune_command(kRates, options);
  resuming.emplace_back("--resume");
  Process killed(resuming);
  await_change_of("study/best.json");
  killed.signal(SIGKILL);
  EXPECT_EQ(killed.wait().status, -SIGKILL);
  EXPECT_LT(csv_records(scratch.read("study/trials.csv")).size(), 13);
  const Outcome resumed = succeed(resuming);
  EXPECT_THAT(resumed.err, testing::Not(HasSubstr("trial 0 {")));
  for (const char* name : {"state", "rmse", "train.lr"})
    EXPECT_EQ(column(resumed.out, name), column(unbroken, name));
}

TEST_F(Tune, ASlipInTheSpaceIsToldBeforeTheFirstTrial) {
  expect_refusal(tune_command(R"({"train.lr": {"log": [0.1, 0.001]}})"), "reversed");
  expect_refusal(tune_command(R"({"model.heads": [2, 4]})"), "model.heads is not an option of mlp");
  expect_refusal(tune_command(R"({"model.width": {"range": [8, 16]}})"), "whole number");
  expect_refusal(tune_command(R"({"split.test": [0.2, 0.3]})"), "split.test cannot be tuned");
  expect_refusal(tune_command(kRates, {"--set", "split.validation=0"}), "needs data to score on");
  EXPECT_FALSE(std::filesystem::exists(scratch / "study"));
}

}  // namespace
}  // namespace batteryrul::test
