#include "batteryrul/core/statistics.h"
#include "cli/model/workspace.h"

namespace batteryrul::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

class Comparing : public Workspace {
 protected:
  Comparing() { scratch.write("cells.csv", fleet_csv(20, 60)); }

  /// Trains a run for each of three seeds, and gives their test errors.
  std::vector<double> train_seeds(const std::string& name, const Arguments& assignments) {
    std::vector<double> errors;
    for (const std::string seed : {"0", "1", "2"}) {
      Arguments more = {"--seed", seed, "--format", "csv", "--set", "model.kind=mlp"};
      for (const std::string& each : assignments) more.insert(more.end(), {"--set", each});
      const Outcome trained = succeed(train_command(name + seed, more));
      errors.push_back(
          std::stod(record_with(trained.out, {{"role", "model"}, {"split", "test"}})["mae"]));
      runs_.push_back(scratch / (name + seed));
    }
    return errors;
  }

  Arguments eval(const Arguments& more) const {
    Arguments arguments = {"eval"};
    arguments.insert(arguments.end(), runs_.begin(), runs_.end());
    arguments.insert(arguments.end(), more.begin(), more.end());
    return arguments;
  }

 private:
  Arguments runs_;
};

TEST_F(Comparing, SeedsMakeOneRowAndEachNaiveAnswerStandsOnce) {
  const auto narrow = train_seeds("narrow", {"model.width=8", "split.seed=0"});
  train_seeds("wide", {"split.seed=0"});
  const Outcome summary = succeed(eval({"--summary", "--measures", "mae,r2", "--format", "csv"}));
  EXPECT_THAT(summary.out,
              testing::StartsWith("model,settings,role,protocol,runs,mae,mae_sd,r2,r2_sd\n"));
  EXPECT_EQ(csv_records(summary.out).size(), 4);
  auto row = record_with(summary.out, {{"model", "mlp"}, {"settings", "model.width=8"}});
  EXPECT_EQ(row["runs"], "3");
  EXPECT_NEAR(std::stod(row["mae"]), mean(narrow), 1e-5);
  EXPECT_NEAR(std::stod(row["mae_sd"]), standard_deviation(narrow) * std::sqrt(1.5), 1e-5);
  EXPECT_THAT(summary.err, Not(HasSubstr("split.seed")));

  EXPECT_THAT(succeed(eval({"--measures", "r2", "--format", "csv"})).out,
              AllOf(HasSubstr(",r2\n"), Not(HasSubstr("mae"))));
  expect_refusal(eval({"--measures", "rsme"}), "did you mean rmse");
  expect_refusal(eval({"--against", "mlp"}), "fits both");
  succeed(eval({"--against", "model.width=8"}));
  expect_refusal(eval({"--against", "rigde"}), "did you mean ridge");
}

TEST_F(Comparing, ARealDifferenceIsToldFromChance) {
  const auto trained = train_seeds("trained", {"train.epochs=20"});
  const auto untrained = train_seeds("untrained", {"train.epochs=0"});
  train_seeds("twin", {"train.epochs=20", "train.plateau_factor=0.4"});
  const Outcome compared = succeed(eval({"--against", scratch / "trained0", "--format", "csv"}));
  const auto row_of = [&](const std::string& setting) {
    for (auto& row : csv_records(compared.out)) {
      if (row["settings"].find(setting) != std::string::npos) return row;
    }
    throw std::runtime_error(compared.out);
  };
  auto worse = row_of("train.epochs=0");
  EXPECT_NEAR(std::stod(worse["mae_difference"]), mean(untrained) - mean(trained), 1e-4);
  EXPECT_GT(std::stod(worse["mae_difference_lower"]), 0);
  EXPECT_GT(std::stod(worse["mae_difference_upper"]), std::stod(worse["mae_difference"]));
  // The seeds differ widely, and yet pairing leaves nothing of that.
  EXPECT_EQ(std::stod(row_of("plateau_factor=0.4")["mae_difference_upper"]), 0);
  EXPECT_THAT(compared.err, AllOf(HasSubstr("It is really worse"), HasSubstr("could be chance"),
                                  HasSubstr("--set split.seed=0")));
}

TEST_F(Comparing, UnlikeTestsAreNotPairedSilentlyAndACopyIsNoSeed) {
  for (const auto& [run, setting] :
       {std::pair("a", "task.window=5"), {"b", "task.window=20"}, {"c", "data.nominal_ah=2.2"}})
    succeed(train_command(run, {"--set", setting}));
  std::filesystem::copy(scratch / "a", scratch / "copy");
  const Outcome compared = succeed({"eval", scratch / "a", scratch / "copy", scratch / "b",
                                    scratch / "c", "--against", scratch / "a", "--format", "csv"});
  for (auto& row : csv_records(compared.out)) EXPECT_EQ(row["runs"], "1");
  EXPECT_THAT(compared.err,
              AllOf(HasSubstr("values of the same cells"), HasSubstr("so it is not compared")));
  EXPECT_THAT(succeed({"eval", scratch / "a", "pretrained", "--data", scratch / "cells.csv",
                       "--against", "pretrained"})
                  .out,
              HasSubstr("1 pair of runs"));
}

TEST_F(Comparing, ASweepHasTheSameFlagsAndNamesItsRuns) {
  const std::string file = scratch.write(
      "mine.json",
      R"({"config": "config.json", "seeds": [0, 1], "vary": {"model.kind": ["mlp", "cnn"]}})");
  const Arguments sweep = {"sweep", file, "--out", scratch / "out", "--measures", "mae"};
  const auto with = [&](const Arguments& more) {
    Arguments arguments = sweep;
    arguments.insert(arguments.end(), more.begin(), more.end());
    return arguments;
  };
  expect_refusal(with({"--against", "mpl"}), "did you mean mlp");
  const std::string table = succeed(with({"--against", "mlp", "--format", "csv"})).out;
  auto cnn = record_with(table, {{"model", "cnn"}, {"runs", "2"}});
  EXPECT_NEAR(std::stod(cnn["mae_difference"]),
              std::stod(cnn["mae"]) - std::stod(record_with(table, {{"model", "mlp"}})["mae"]),
              1e-4);
  EXPECT_THAT(succeed(with({"--format", "latex"})).out,
              AllOf(HasSubstr("\\toprule"), HasSubstr("\\textbf{")));
  for (const auto& run : std::filesystem::directory_iterator(scratch / "out/runs"))
    EXPECT_THAT(run.path().filename(), testing::MatchesRegex(".*(mlp|cnn)-[0-9a-f]+-seed[01]"));
}

TEST_F(Comparing, AReportGivesTheSeedsOfAModelOneColour) {
  const auto report_of = [&](const std::string& keys, const std::string& out) {
    succeed({"sweep", scratch.write("mine.json", R"({"config": "config.json", )" + keys + "}"),
             "--set", "train.epochs=1", "--out", scratch / out});
    Arguments arguments = {"report", "--out", scratch / (out + ".html")};
    for (const auto& run : std::filesystem::directory_iterator(scratch / (out + "/runs")))
      arguments.push_back(run.path());
    std::sort(arguments.begin() + 3, arguments.end());
    return arguments;
  };
  succeed(report_of(R"("vary": {"train.batch": [11, 12, 13]})", "three"));
  EXPECT_THAT(scratch.read("three.html"),
              AllOf(HasSubstr("It has train.batch=12 and seeds 0, 1, 2."),
                    HasSubstr("seed0 and 2 more seeds"), HasSubstr(">0, 1, 2</td>"),
                    HasSubstr("<b class=c2>"), testing::Not(HasSubstr("<b class=c3>"))));
  expect_refusal(
      report_of(R"("seeds": [0], "vary": {"train.batch": [11, 12, 13, 14, 15, 16, 17, 18, 19]})",
                "nine"),
      "1 to 8 models");
}

TEST_F(Comparing, ALeakIsMarkedEverywhereAndAnswersForNoOtherCell) {
  const Outcome trained =
      succeed(train_command("run", {"--set", "scale.per_cell=true", "--format", "csv"}));
  EXPECT_THAT(trained.out, HasSubstr("cells (leak)"));
  const std::string run = scratch / "run";
  EXPECT_THAT(succeed({"eval", run, "--summary", "--format", "latex"}).out, HasSubstr("(leak)"));
  succeed({"report", run, "--out", scratch / "page.html"});
  EXPECT_THAT(scratch.read("page.html"), HasSubstr("(leak)"));
  for (const char* command : {"predict", "eval"})
    expect_refusal({command, run, "--data", scratch / "cells.csv"}, "scale.per_cell");
  expect_refusal({"export", run, "--out", scratch / "model.onnx"}, "scale.per_cell");
}

}  // namespace
}  // namespace batteryrul::test
