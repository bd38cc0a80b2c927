#include "cli/model/workspace.h"

namespace batteryrul::test {
namespace {

using BadInput = Workspace;

TEST_F(BadInput, TrainNamesTheCauseAndLeavesNoRun) {
  const std::string text = scratch.write("text.csv", fleet_csv(1, 40) + "c0,41,broken,0.1,3\n");
  const std::vector<std::pair<Arguments, std::string>> cases = {
      {{"--data", scratch / "absent.csv"}, "absent.csv"},
      {{"--data", text}, "text.csv:42"},
      {{"--set", "task.features=resistence"}, "nearest is resistance_ohm"},
      {{"--set", "task.window=81"}, "no cell is left"},
      {{"--set", "model.head=2"}, "did you mean model.heads?"},
      {{"--set", "train.batch=-1"}, "train.batch"},
      {{"--set", "model.width=16384"}, "million parameters"},
      {{"--set", "denoise.kind=wavelet", "--set", "denoise.level=6"}, "denoise.level 6"},
      {{"--device", "cuda:99"}, "--device cuda:99"},
      {{"--epochs", "3"}, "--epochs"}};
  for (const auto& [more, cause] : cases) {
    expect_refusal(train_command("run", more), cause);
    EXPECT_FALSE(std::filesystem::exists(scratch / "run")) << cause;
  }
  scratch.write("config.json", std::string(100000, '['));
  expect_refusal(train_command("run"), "config.json: nested more than 64 deep");
}

TEST_F(BadInput, NoRunAndNoOtherFileIsReplacedUnasked) {
  succeed(train_command("run"));
  const std::string weights = scratch.read("run/weights.safetensors");
  expect_refusal(train_command("run", {"--seed", "1"}), "holds a run already");
  expect_refusal(train_command("run", {"--seed", "1", "--resume"}), "train.seed differs");
  expect_refusal(
      train_command("run", {"--resume", "--data", scratch.write("other.csv", fleet_csv(6, 81))}),
      "the data differs");
  expect_refusal(train_command("run", {"--overwrite", "--set", "task.window=500"}),
                 "no cell is left");
  expect_refusal(train_command(".", {"--overwrite"}), "config.json: is no part of a whole run");
  EXPECT_TRUE(scratch.read("run/weights.safetensors") == weights);
  succeed(train_command("run", {"--seed", "1", "--overwrite"}));
  EXPECT_FALSE(scratch.read("run/weights.safetensors") == weights);
}

TEST_F(BadInput, ADamagedOrNewerRunIsRefused) {
  succeed(train_command("run"));
  const auto expect_refusal_after = [&](const std::string& file, const std::string& from,
                                        const std::string& to, const std::string& cause) {
    const std::string whole = scratch.read("run/" + file);
    scratch.write("run/" + file, std::string(whole).replace(whole.find(from), from.size(), to));
    expect_refusal({"eval", scratch / "run"}, file + ": " + cause);
    scratch.write("run/" + file, whole);
  };
  expect_refusal_after("weights.safetensors", "F32", "F16", "is damaged");
  expect_refusal_after("predictions.csv", "test,", "train,", "is damaged");
  expect_refusal_after("config.json", "\"window\": 5", "\"window\": 6", "is damaged");
  expect_refusal_after("manifest.json", "\"spread\": ", "\"spread\": -", "is damaged");
  expect_refusal_after("manifest.json", "\"folds\"", "\"molds\"", "is damaged");
  expect_refusal_after("manifest.json", "\"format_version\": 4", "\"format_version\": 5",
                       "the run has format version 5");
  expect_refusal({"eval", scratch / "absent"}, "no such run folder");
}

TEST_F(BadInput, NewDataMustHaveTheFeaturesButOneShortCellStopsNoOther) {
  succeed(train_command("run"));
  expect_refusal({"predict", scratch / "run", "--data",
                  scratch.write("lacking.csv", "cycle,capacity_ah\n1,2\n2,1.9\n")},
                 "\"resistance_ohm\"");
  const std::string mixed = scratch.write("mixed.csv", fleet_csv(1, 20) + "brief,1,2,0.1,9\n");
  const Outcome outcome = succeed({"predict", scratch / "run", "--data", mixed, "--format", "csv"});
  EXPECT_NE(record_with(outcome.out, {{"cell", "c0"}})["prediction"], "");
  EXPECT_EQ(record_with(outcome.out, {{"cell", "brief"}})["prediction"], "");
  EXPECT_THAT(outcome.err, testing::ContainsRegex("warning: [^\n]*shorter[^\n]*brief"));
}

TEST_F(BadInput, NewDataThatWouldBeAnsweredWronglyIsWarnedOf) {
  succeed(train_command("run", {"--set", "model.kind=ridge"}));
  const auto warnings = [&](const std::string& table, const Arguments& more = {}) {
    Arguments command = {"--quiet",
                         "predict",
                         scratch / "run",
                         "--device",
                         "cpu",
                         "--data",
                         scratch.write("new.csv", table)};
    command.insert(command.end(), more.begin(), more.end());
    return succeed(command).err;
  };
  const std::string whole = fleet_csv(1, 80);
  EXPECT_THAT(warnings(whole),
              testing::MatchesRegex("warning: too few cells to calibrate[^\n]*\n"));
  EXPECT_THAT(warnings(whole, {"--nominal-ah", "4"}),
              testing::HasSubstr("soh is far outside the training range"));
  EXPECT_THAT(warnings(whole, {"--eol-fraction", "0.7"}),
              testing::HasSubstr("changes only the labels"));
  EXPECT_THAT(warnings(whole.substr(0, whole.find('\n') + 1) + whole.substr(whole.find("c0,61,"))),
              testing::HasSubstr("first cycles are missing"));
}

TEST_F(BadInput, ARunInsideTheDataFolderIsPassedOver) {
  const Arguments command =
      train_command("runs/a", {"--data", scratch.path(), "--resume", "--set", "model.kind=ridge"});
  succeed(command);
  EXPECT_THAT(succeed({"predict", scratch / "runs/a", "--data", scratch.path()}).err,
              testing::HasSubstr("as run folders"));
  std::filesystem::remove(scratch / "cells.csv");
  EXPECT_THAT(succeed({"train", "--resume", "--out", scratch / "runs/a"}).err,
              testing::HasSubstr("finished already"));
}

}  // namespace
}  // namespace batteryrul::test
