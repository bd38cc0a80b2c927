#include "batteryrul/samples/encoding.h"

#include "support/cells.h"
#include "support/scratch.h"

namespace batteryrul::samples {
namespace {

using testing::ElementsAre;

// Expected values are from scikit-learn's StandardScaler, MinMaxScaler and RobustScaler.
TEST(Scaler, MatchesScikitLearn) {
  const std::vector<double> values = {3, 1, 4, 1, 5, 9, 2, 60};
  EXPECT_NEAR(Scaler::fit(Scaling::Kind::kStandard, values).apply(7), -0.19260282792036973, 1e-12);
  EXPECT_NEAR(Scaler::fit(Scaling::Kind::kMinMax, values).apply(7), 0.1016949152542373, 1e-12);
  EXPECT_NEAR(Scaler::fit(Scaling::Kind::kRobust, values).apply(7), 0.8235294117647058, 1e-12);
  EXPECT_EQ(Scaler::fit(Scaling::Kind::kStandard, {0.1, 0.1, 0.1}).spread, 1);
}

TEST(Scaler, AFenceKeepsAWildValueFromSettingTheRange) {
  const Scaler scaler = Scaler::fit(Scaling::Kind::kMinMax, {0, 1, 2, 3, 1e6}, 1);
  EXPECT_DOUBLE_EQ(scaler.apply(2), 0.4);  // The quartiles are 1 and 3, so the range is 0 to 5.
  EXPECT_DOUBLE_EQ(scaler.apply(1e9), 1);
}

std::vector<float> window_of(const SampleSet& set, int64_t index) {
  std::vector<float> values(set.window * set.features);
  set.copy_window(index, values.data());
  return values;
}

const Scaling kUnscaled{.kind = Scaling::Kind::kNone, .target = false};

TEST(Encoding, WindowsAreViewsOfOneTable) {
  const std::vector fleet = {test::series_of({1, 2, 3, 4, 5}), test::series_of({10, 20, 30, 40})};
  const Task task{.target = "x", .features = {"x"}, .window = 3, .lead = 1};
  const Windows windows = labelled_windows(fleet, task);
  const SampleSet set =
      Encoding::fit({task, kUnscaled}, fleet, windows).labelled_set(fleet, windows);
  EXPECT_THAT(set.rows, ElementsAre(1, 2, 3, 4, 10, 20, 30));
  EXPECT_THAT(window_of(set, 1), ElementsAre(2, 3, 4));
  EXPECT_THAT(window_of(set, 2), ElementsAre(10, 20, 30));
  EXPECT_THAT(set.targets, ElementsAre(4, 5, 40));
}

TEST(Encoding, AnAnchoredTaskLearnsAndUndoesChanges) {
  const std::vector fleet = {test::series_of({1, 2, 4, 8, 16})};
  const Task task{.target = "x",
                  .features = {"x"},
                  .window = 3,
                  .lead = 1,
                  .horizon = 2,
                  .anchor = "x",
                  .changes = true};
  const Windows windows = labelled_windows(fleet, task);
  const Encoding encoding = Encoding::fit({task, kUnscaled}, fleet, windows);
  const SampleSet set = encoding.labelled_set(fleet, windows);
  EXPECT_THAT(window_of(set, 0), ElementsAre(testing::FloatEq(-3), testing::FloatEq(-2), 0));
  EXPECT_THAT(set.targets, ElementsAre(4, 12));
  EXPECT_THAT(encoding.decode(set.targets, encoding.inputs(fleet[0], windows)), ElementsAre(8, 16));
}

TEST(Encoding, ScalersSeeOnlyTheRowsOfTrainingWindows) {
  const std::vector fleet = {test::series_of({1, 2, 3, 1000, 4, 5, 1000})};
  const Task task{.target = "y", .features = {"x"}, .window = 2};
  const Fitted fitted = Encoding::fit({task, {}}, fleet, Windows{{0, 1}, {0, 2}, {0, 5}}).fitted();
  EXPECT_DOUBLE_EQ(fitted.scalers[0].centre, 3);
  EXPECT_DOUBLE_EQ(fitted.target.centre, 10.0 / 3);
}

TEST(Encoding, SelectionKeepsTheFeaturesThatRankTheTrainingTargets) {
  Series series = test::series_of({1, 2, 3, 4, 5, 6, 7, 8, 9, 10});
  series.features = {{"later", {3, 1, 4, 2, 5, 6, 7, 8, 9, 10}},
                     {"falling", {90, 9, 8, 1, 99, 3, 70, 2, 50, 40}}};
  const Task task{.target = "y", .features = {"later", "falling"}, .select = 1};
  EXPECT_THAT(Encoding::fit({task, {}}, {&series, 1}, Windows{{0, 0}, {0, 1}, {0, 2}, {0, 3}})
                  .fitted()
                  .features,
              ElementsAre("falling"));
}

TEST(Encoding, ADenoisedWindowIgnoresLaterCycles) {
  Random random(0);
  std::vector<Series> fleet = test::random_fleet(random, 1, 80);
  const Task task{.target = "x", .features = {"x"}, .window = 8, .lead = 1};
  const Pipeline pipeline{
      task, kUnscaled, {.enabled = true, .wavelet = "db2", .level = 2, .span = 64}};
  const Windows windows = {{0, 50}, {0, 55}};
  const Encoding encoding = Encoding::fit(pipeline, fleet, windows);
  const SampleSet before = encoding.inputs(fleet[0], windows).set;
  fleet[0].features[0].values[51] += 5;
  const SampleSet after = encoding.inputs(fleet[0], windows).set;
  EXPECT_EQ(window_of(before, 0), window_of(after, 0));
  EXPECT_NE(window_of(before, 1), window_of(after, 1));
  EXPECT_NE(window_of(before, 0),
            window_of(encoding.without_denoising().inputs(fleet[0], windows).set, 0));
}

}  // namespace
}  // namespace batteryrul::samples
