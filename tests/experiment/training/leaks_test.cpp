#include "batteryrul/core/log.h"
#include "batteryrul/experiment/run.h"
#include "batteryrul/experiment/training.h"
#include "support/fleet_csv.h"
#include "support/scratch.h"

namespace batteryrul::experiment {
namespace {

using Assignments = std::vector<std::string>;

const Assignments kRollout = {"task.target=capacity_ah", "task.rollout=true",
                              "task.rollout_limit=60",   "denoise.kind=wavelet",
                              "denoise.wavelet=db2",     "denoise.level=2"};

Assignments operator+(Assignments first, const Assignments& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// Trains into the folder "run", and returns the weights and what sets the intervals.
std::string train_on(const test::Scratch& scratch, const Assignments& assignments,
                     const test::Tamper& tamper = {}) {
  log::set_level(log::Level::kError);
  TrainRequest request{.out = scratch / "run", .existing = Existing::kOverwrite, .threads = 1};
  request.config.set(
      Assignments{"data.paths=" + scratch.write("cells.csv", test::fleet_csv(6, 100, tamper)),
                  "task.window=6", "train.epochs=3"} +
      assignments);
  train_run(request);
  const eval::Calibration intervals = experiment::Run(scratch / "run").manifest().calibration;
  return scratch.read("run/weights.safetensors") + Json(intervals.quantiles).dump();
}

TEST(Leaks, ChangingTestCellsChangesNoWeight) {
  const test::Scratch scratch;
  for (const Assignments& task : {Assignments{"scale.kind=minmax", "task.select=2"},
                                  {"model.kind=simsiam", "model.pretrain_epochs=2"},
                                  {"model.kind=xgboost"},
                                  {"task.history=soh", "task.log_target=true", "train.ensemble=2"},
                                  kRollout}) {
    const Assignments config = task + Assignments{"split.kind=cells", R"(split.test=["c1","c4"])"};
    const std::string weights = train_on(scratch, config);
    EXPECT_TRUE(weights == train_on(scratch, config,
                                    [](int cell, int cycle) {
                                      return cell % 3 == 1 ? 0.004 * (cycle % 7) : 0;
                                    }))
        << task[0];
    EXPECT_FALSE(weights == train_on(scratch, config,
                                     [](int cell, int cycle) {
                                       return cell % 3 == 1 ? 0 : 0.004 * (cycle % 7);
                                     }))
        << task[0];
  }
}

TEST(Leaks, ChangingTestCyclesChangesNoWeight) {
  const test::Scratch scratch;
  for (const Assignments& task :
       {Assignments{"task.target=capacity_ah", "task.horizon=4", "denoise.kind=wavelet",
                    "denoise.level=2"},
        {"task.target=soh", "task.features=resistance_ohm", "task.relative=true"},
        kRollout}) {
    const Assignments config = task + Assignments{"split.kind=chronological", "split.test=0.3"};
    const auto from = [](int first) {
      return [=](int /*cell*/, int cycle) { return cycle >= first ? 0.02 : 0; };
    };
    const std::string weights = train_on(scratch, config);
    EXPECT_TRUE(weights == train_on(scratch, config, from(71))) << task[1];
    EXPECT_FALSE(weights == train_on(scratch, config, from(50))) << task[1];
  }
}

TEST(Leaks, ChangingACellsFutureChangesNoEarlierPrediction) {
  const test::Scratch scratch;
  for (const Assignments& config : {Assignments{"task.relative=true", "clean.dips=0.03"},
                                    {"train.fused=false"},
                                    {"task.history=soh"},
                                    kRollout}) {
    train_on(scratch, config);
    const auto predictions = [&](const std::string& table) {
      std::map<double, double> by_cycle;
      experiment::Run(scratch / "run")
          .predict({{scratch.write("new.csv", table)}}, /*all_cycles=*/true, {},
                   [&](const eval::Forecast& forecast) {
                     by_cycle[forecast.cycle] = forecast.predicted[0][0];
                   });
      return by_cycle;
    };
    const std::string whole = test::fleet_csv(1, 100);
    const auto before = predictions(whole);
    const auto changed = predictions(
        test::fleet_csv(1, 100, [](int /*cell*/, int cycle) { return cycle > 60 ? -0.09 : 0; }));
    const auto cut = predictions(whole.substr(0, whole.find("c0,61,")));
    for (int cycle = 6; cycle <= 60; ++cycle) {
      EXPECT_EQ(changed.at(cycle), before.at(cycle)) << config[0] << ", cycle " << cycle;
      EXPECT_EQ(cut.at(cycle), before.at(cycle)) << config[0] << ", cycle " << cycle;
    }
    EXPECT_NE(changed.at(63), before.at(63));  // A running median needs three cycles.
  }
}

}  // namespace
}  // namespace batteryrul::experiment
