#include "batteryrul/eval/baselines.h"

#include "batteryrul/eval/rollout.h"
#include "support/cells.h"
#include "support/scratch.h"

namespace batteryrul::eval {
namespace {

using samples::Task;
using testing::DoubleNear;
using testing::ElementsAre;

NaiveBaselines fitted_on(const Task& task, const std::vector<samples::Series>& fleet) {
  return NaiveBaselines::fit(task, task.features, fleet, samples::labelled_windows(fleet, task));
}

TEST(Baselines, MeanLifeLeftCountsOnlyCellsThatReachedTheCycle) {
  const Task task{.target = "rul", .features = {"x"}};
  const NaiveBaselines naive =
      fitted_on(task, {test::series_of({2, 1, 0}), test::series_of({6, 5, 4})});
  const samples::Series cell = test::series_of(std::vector<double>(9));
  EXPECT_EQ(naive.predict(task, cell, 1, 1, 1)[0][0], 3);  // Lives of 3 and 7, at cycle 2.
  EXPECT_EQ(naive.predict(task, cell, 3, 1, 1)[0][0], 3);  // Only the life of 7, at cycle 4.
  samples::Series sparse = cell;
  sparse.cycles = {1, 3};
  EXPECT_THAT(naive.predict(task, sparse, 1, 1, 2)[0], ElementsAre(2, 0));
  EXPECT_EQ(naive.predict(task, cell, 8, 1, 1)[0][0], 0);
}

TEST(Baselines, AForecastGetsTheLastValueAndALine) {
  const Task task{.target = "x", .features = {"x"}, .window = 3, .lead = 1};
  const auto predicted =
      NaiveBaselines{}.predict(task, test::series_of({50, 1, 2, 6, 99}), 3, 3, 2);
  EXPECT_THAT(predicted[0], ElementsAre(6, 6));
  EXPECT_THAT(predicted[1], ElementsAre(DoubleNear(8, 1e-9), DoubleNear(10.5, 1e-9)));
}

TEST(Baselines, AnEstimateGetsTheMeanAndALineOnTheBestInput) {
  samples::Series cell = test::series_of({1, 2, 6});
  cell.features = {{"poor", {1, 0, 1}}, {"good", {-10, -20, -60}}};
  const Task task{.target = "soh", .features = {"poor", "good"}};
  const auto predicted = fitted_on(task, {cell}).predict(task, cell, 1, 1, 1);
  EXPECT_NEAR(predicted[0][0], 3, 1e-9);
  EXPECT_NEAR(predicted[1][0], 2, 1e-9);
}

TEST(Rollout, FeedsOnItselfUntilTheThresholdOrTheLimit) {
  samples::Series history = test::series_of({10, 9});
  history.threshold = 6.5;
  const Task task{.target = "x", .features = {"x"}, .rollout = {.enabled = true, .limit = 20}};
  const auto falling = [](const samples::Series& seen) { return seen.feature("x").back() - 1; };
  EXPECT_THAT(roll_out(history, task, 1, falling), ElementsAre(8, 7, 6));
  EXPECT_EQ(end_of_life(history, task, roll_out(history, task, 5, falling)), 5);

  const auto level =
      roll_out(history, task, 1, [](const samples::Series& /*seen*/) { return 9.0; });
  EXPECT_EQ(level.size(), 20);
  EXPECT_EQ(end_of_life(history, task, level), std::nullopt);
}

TEST(Rollout, ScatterEndsLifeEarlierOnlyIfTheDipsLastLongEnough) {
  samples::Series history = test::series_of({20, 20, 20, 17, 20, 20, 20, 20, 17, 20});
  history.threshold = 10;
  std::vector<double> forecasts;
  for (int step = 1; step <= 100; ++step) forecasts.push_back(20 - step / 10.0);
  Task task{.target = "x", .rollout = {.scatter = 5}};
  // A dip of 3 reaches the threshold from step 70, and one comes every five cycles.
  EXPECT_EQ(end_of_life(history, task, forecasts), 10 + 72);
  task.rollout.run = 2;
  EXPECT_EQ(end_of_life(history, task, forecasts), 10 + 100);
}

}  // namespace
}  // namespace batteryrul::eval
