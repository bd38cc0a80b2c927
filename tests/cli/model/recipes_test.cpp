// What a config can ask of a training, and the papers' configs on a user's own file.
#include <regex>

#include "cli/model/workspace.h"

namespace batteryrul::test {
namespace {

using testing::HasSubstr;

class Recipes : public Workspace {
 protected:
  /// The model's row on the test data.
  std::map<std::string, std::string> scores_with(const Arguments& assignments) {
    Arguments more = {"--overwrite", "--format", "csv"};
    for (const std::string& each : assignments) more.insert(more.end(), {"--set", each});
    return record_with(succeed(train_command("run", more)).out,
                       {{"role", "model"}, {"split", "test"}});
  }
};

TEST_F(Recipes, EachOptionChangesTheTraining) {
  const std::vector<Arguments> choices = {{},
                                          {"augment.kind=noise"},
                                          {"augment.kind=mask"},
                                          {R"(augment.kind=["noise","mask"])"},
                                          {"train.loss=huber", "train.huber_delta=0.1"},
                                          {"model.activation=gelu"}};
  std::set<std::string> errors;
  for (const Arguments& choice : choices) errors.insert(scores_with(choice)["mse"]);
  EXPECT_EQ(errors.size(), choices.size());
  expect_refusal(train_command("other", {"--set", R"(augment.kind=["noise","musk"])"}),
                 "did you mean mask");
}

TEST_F(Recipes, AStretchedFadeReachesBeyondTheTrainingCell) {
  std::string table = "cell,cycle,capacity_ah,charge_time_s\n";
  for (const auto& [name, depth] : {std::pair("shallow", 0.15), {"deep", 0.3}}) {
    for (int cycle = 1; cycle <= 100; ++cycle) {
      const double fade = depth * cycle / 100;
      table += concat(name, ",", cycle, ",", 2 * (1 - fade), ",", 3000 * (1 - 2 * fade), "\n");
    }
  }
  scratch.write("cells.csv", table);
  scratch.write("config.json", R"({"data": {"paths": ["cells.csv"]},
    "task": {"target": "soh", "features": ["charge_time_s"], "window": 3},
    "split": {"kind": "cells", "test": ["deep"]}, "model": {"kind": "partial_charging"},
    "train": {"epochs": 20}})");
  EXPECT_LT(std::stod(scores_with({"augment.kind=stretch", "augment.factor=2.5"})["rmse"]),
            std::stod(scores_with({})["rmse"]) / 2);
}

TEST_F(Recipes, TrainingOnRolloutsUnrollsTheSameStepsFusedOrNot) {
  scratch.write("config.json", R"({"data": {"paths": ["cells.csv"]},
    "task": {"target": "capacity_ah", "window": 4, "rollout": true, "rollout_training": 6},
    "model": {"kind": "mlp"}, "train": {"epochs": 3}})");
  const double unrolled = std::stod(scores_with({})["mae"]);
  EXPECT_NEAR(std::stod(scores_with({"train.fused=false"})["mae"]), unrolled, unrolled / 100);
  EXPECT_NE(std::stod(scores_with({"task.rollout_training=1"})["mae"]), unrolled);
}

TEST_F(Recipes, APapersConfigNamesTheFlagsThatFitAUsersColumns) {
  scratch.write("cells.csv", fleet_csv(3, 250));
  for (const char* config : {"hnei_transformers/cnn", "convtrans/bare_24",
                             "partial_charging/bare_b0005", "tf_rulnet/b0005"}) {
    Arguments command = {"train", "--config",      config,  "--data",         scratch / "cells.csv",
                         "--out", scratch / "run", "--set", "train.epochs=1", "--overwrite"};
    const Outcome refused = run_program(command);
    EXPECT_EQ(refused.status, 2) << config;
    EXPECT_THAT(refused.err, HasSubstr("resistance_ohm"));
    const std::regex flag("--set '?([^' \n]+)");
    for (std::sregex_iterator found(refused.err.begin(), refused.err.end(), flag), end;
         found != end; ++found)
      command.insert(command.end(), {"--set", (*found)[1]});
    succeed(command);
  }
}

}  // namespace
}  // namespace batteryrul::test
