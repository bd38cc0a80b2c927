// runs/ holds a tiny run of each format version, trained on fleet_csv(3, 12). They are never
// rewritten: what one release stored must open in every later one.
#include "batteryrul/core/log.h"
#include "batteryrul/experiment/run.h"
#include "batteryrul/experiment/training.h"
#include "support/fleet_csv.h"
#include "support/scratch.h"

namespace batteryrul::experiment {
namespace {

TEST(StoredRuns, Format1ScoresPredictsAndResumes) {
  log::set_level(log::Level::kError);
  const test::Scratch scratch;
  std::filesystem::copy(test::source_path("tests/experiment/runs/format_1"), scratch / "run");
  const std::string cells = scratch.write("cells.csv", test::fleet_csv(3, 12));
  const auto expect_stored_results = [&] {
    const experiment::Run run(scratch / "run");
    EXPECT_NEAR(run.scores().splits.at(eval::Split::kTest).all[0].mse(), 1.02974, 1e-3);
    std::vector<double> predictions;
    run.predict({{cells}}, /*all_cycles=*/true, {}, [&](const eval::Forecast& forecast) {
      predictions.push_back(forecast.predicted[0][0]);
      EXPECT_GT(forecast.upper.at(0), forecast.lower.at(0));
    });
    EXPECT_NEAR(predictions.at(0), 11.18665, 1e-3);
  };
  expect_stored_results();

  // As if it had been killed after its last checkpoint.
  Manifest manifest = Manifest::read(scratch / "run/manifest.json");
  manifest.finished = false;
  manifest.write(scratch / "run/manifest.json");
  std::filesystem::remove(scratch / "run/weights.safetensors");
  TrainRequest request{.config = stored_config(scratch / "run"),
                       .out = scratch / "run",
                       .existing = Existing::kResume};
  request.config.set({"data.paths=" + cells});
  train_run(request);
  expect_stored_results();
}

TEST(StoredRuns, Format2KeepsItsEnsembleAndItsIntervals) {
  log::set_level(log::Level::kError);
  const test::Scratch scratch;
  const experiment::Run run(test::source_path("tests/experiment/runs/format_2"));
  std::vector<eval::Forecast> forecasts;
  run.predict({{scratch.write("cells.csv", test::fleet_csv(3, 12))}}, /*all_cycles=*/true, {},
              [&](const eval::Forecast& forecast) { forecasts.push_back(forecast); });
  EXPECT_NEAR(forecasts.at(0).predicted[0][0], 8.11859, 1e-3);
  EXPECT_NEAR(forecasts.at(0).upper[0], 17.53094, 1e-3);
  EXPECT_NEAR(run.scores().splits.at(eval::Split::kTest).all[0].mse(), 8.30141, 1e-3);
  EXPECT_EQ(run.overview().value().curves.size(), 3);
}

TEST(StoredRuns, Format2ResumesWithItsOwnConfigAndStillCountsRows) {
  log::set_level(log::Level::kError);
  const test::Scratch scratch;
  std::filesystem::copy(test::source_path("tests/experiment/runs/format_2"), scratch / "run");
  TrainRequest request{.config = stored_config(scratch / "run"),
                       .out = scratch / "run",
                       .existing = Existing::kResume};
  EXPECT_FALSE(Config::read(request.config.given).task().fills_check_ups);
  // As a user wrote it then, without the keys whose defaults have changed.
  request.config.given["data"].erase("eol_run");
  request.config.given["task"].erase("between_check_ups");
  EXPECT_NO_THROW(train_run(request));
}

TEST(StoredRuns, Format3KeepsItsTokensAndItsSpentCells) {
  log::set_level(log::Level::kError);
  const test::Scratch scratch;
  const experiment::Run run(test::source_path("tests/experiment/runs/format_3"));
  std::vector<eval::Forecast> forecasts;
  run.predict({{scratch.write("cells.csv", test::fleet_csv(3, 12))}}, /*all_cycles=*/true, {},
              [&](const eval::Forecast& forecast) { forecasts.push_back(forecast); });
  EXPECT_NEAR(forecasts.at(0).predicted[0][0], 4.54194, 1e-3);
  EXPECT_NEAR(forecasts.at(0).upper[0], 10.96711, 1e-3);
  EXPECT_EQ(run.manifest().spent_cells.size(), 2);
  EXPECT_NEAR(run.scores().splits.at(eval::Split::kTest).all[0].mse(), 9.02068, 1e-3);
}

TEST(StoredRuns, Format4KeepsItsTokensItsConditionsAndItsWholeBands) {
  log::set_level(log::Level::kError);
  const test::Scratch scratch;
  const experiment::Run run(test::source_path("tests/experiment/runs/format_4"));
  std::vector<eval::Forecast> forecasts;
  run.predict({.paths = {scratch.write("cells.csv", test::fleet_csv(3, 12))},
               .conditions_table = "cell,t\nc0,25\nc1,25\nc2,45\n"},
              /*all_cycles=*/true, {},
              [&](const eval::Forecast& forecast) { forecasts.push_back(forecast); });
  EXPECT_NEAR(forecasts.at(1).predicted[0][0], 3.46930, 1e-3);
  EXPECT_NEAR(forecasts.at(1).upper[0], 12.07003, 1e-3);
  EXPECT_EQ(run.manifest().spent_cells.at(0).conditions.size(), 1);
  EXPECT_NEAR(run.scores().splits.at(eval::Split::kTest).all[0].mse(), 10.45387, 1e-3);
}

}  // namespace
}  // namespace batteryrul::experiment
