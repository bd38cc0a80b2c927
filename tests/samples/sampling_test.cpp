#include <gmock/gmock.h>

#include <set>

#include "batteryrul/samples/encoding.h"
#include "batteryrul/samples/split.h"
#include "support/cells.h"

namespace batteryrul::samples {
namespace {

TEST(Stride, AWindowHoldsEveryNthRowBackFromItsLast) {
  Random random(1);
  for (int round = 0; round < 100; ++round) {
    const Task task{.target = "y",
                    .features = {"x"},
                    .window = 1 + static_cast<int64_t>(random.below(5)),
                    .stride = 1 + static_cast<int64_t>(random.below(4))};
    const std::vector<Series> fleet = test::random_fleet(random, 2, 40);
    Windows windows = labelled_windows(fleet, task);
    EXPECT_EQ(windows.front().last, (task.window - 1) * task.stride);
    const double kept = random.uniform(0.3, 1);
    std::erase_if(windows, [&](Window /*window*/) { return random.uniform() > kept; });
    const SampleSet set = Encoding::fit({task, {.kind = Scaling::Kind::kNone}}, fleet, windows)
                              .labelled_set(fleet, windows);
    std::vector<float> seen(task.window);
    for (size_t i = 0; i < windows.size(); ++i) {
      set.copy_window(i, seen.data());
      for (int64_t back = 0; back < task.window; ++back) {
        ASSERT_FLOAT_EQ(seen[task.window - 1 - back],
                        fleet[windows[i].cell].target[windows[i].last - back * task.stride]);
      }
    }
  }
}

TEST(LogTarget, EqualRatiosAreEqualStepsAndDecodingUndoesIt) {
  // The mean is 20, so the offset is 1, and the values with it double.
  const std::vector fleet = {test::series_of({3, 7, 15, 31, 44})};
  const Task task{.target = "y", .features = {"x"}, .log_target = true};
  const Windows windows = labelled_windows(fleet, task);
  const Encoding encoding = Encoding::fit({task}, fleet, windows);
  const std::vector<float> targets = encoding.labelled_set(fleet, windows).targets;
  EXPECT_NEAR(targets[1] - targets[0], targets[3] - targets[2], 1e-5);
  EXPECT_THAT(encoding.decode(targets, encoding.inputs(fleet[0], windows)),
              testing::Pointwise(testing::DoubleNear(1e-4), fleet[0].target));
}

TEST(Ensemble, MembersShareTheTestAndValidateOnDifferentCells) {
  Random random(2);
  const std::vector<Series> fleet = test::random_fleet(random, 25, 30);
  const Task task{
      .target = "y", .features = {"x"}, .windows_per_cell = 7, .score_from = 10, .score_every = 5};
  const auto members =
      split(fleet, task, {.kind = SplitSettings::Kind::kCells, .test = {0.2}, .validation = {0.25}},
            0, 4);
  ASSERT_EQ(members.size(), 4);
  std::multiset<int32_t> validated;
  for (const Partition& parts : members) {
    EXPECT_EQ(parts.test, members[0].test);
    EXPECT_EQ(parts.train.size(), 15 * 7);
    for_each_cell(parts.validation, [&](int32_t cell, auto /*own*/) {
      validated.insert(cell);
      EXPECT_EQ(std::ranges::count(parts.train, cell, &Window::cell), 0);
      EXPECT_EQ(std::ranges::count(parts.test, cell, &Window::cell), 0);
    });
  }
  EXPECT_EQ(validated.size(), 20);
  EXPECT_EQ(std::set(validated.begin(), validated.end()).size(), 20);
  EXPECT_EQ(members[0].test[0].last, 9);
  EXPECT_EQ(members[0].test[1].last, 14);
}

}  // namespace
}  // namespace batteryrul::samples
