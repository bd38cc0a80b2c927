#include "batteryrul/samples/series.h"

#include <cmath>

#include "support/scratch.h"

namespace batteryrul::samples {
namespace {

using testing::Contains;
using testing::ElementsAre;

data::Cell cell_with(const std::string& name, const std::vector<double>& x,
                     const std::vector<double>& soh) {
  std::vector<double> cycles;
  while (cycles.size() < x.size()) cycles.push_back(cycles.size() + 1.0);
  return {name, {{"cycle", cycles}, {"x", x}, {"soh", soh}}};
}

Fleet fleet_from(std::vector<data::Cell> cells, const Cleaning& cleaning = {}, int64_t window = 2,
                 bool relative = false) {
  const Task task{.target = "soh", .features = {"x"}, .window = window, .relative = relative};
  return make_fleet(std::move(cells), task, task.features, cleaning, Targets::kRequired);
}

TEST(Fleet, MissingValuesFollowTheRuleAndAreCounted) {
  const data::Cell cell = cell_with("a", {NAN, 2, NAN, 4}, {1, 1, 1, 1});
  const Fleet dropped = fleet_from({cell});
  EXPECT_THAT(dropped.series[0].cycles, ElementsAre(2, 4));
  EXPECT_THAT(dropped.notes, ElementsAre("2 cycles dropped for lack of x"));
  const Fleet filled = fleet_from({cell}, {.missing = Cleaning::Missing::kPrevious});
  EXPECT_THAT(filled.series[0].feature("x"), ElementsAre(2, 2, 4));
  EXPECT_THAT(filled.notes, Contains("1 cycle given the previous value of x"));
  EXPECT_THAT(
      test::input_error_of([&] { fleet_from({cell}, {.missing = Cleaning::Missing::kError}); }),
      testing::HasSubstr("\"a\" has no x at cycle 1"));
}

TEST(Fleet, DipsAreDroppedButNotForPrediction) {
  const data::Cell cell = cell_with("a", {1, 1, 1, 1, 1}, {1, 0.99, 0.9, 0.98, 0.97});
  const Cleaning cleaning{.dips = 0.03};
  EXPECT_THAT(fleet_from({cell}, cleaning).series[0].cycles, ElementsAre(1, 2, 4, 5));
  EXPECT_EQ(fleet_from({cell}, cleaning.for_prediction()).series[0].size(), 5);
}

TEST(Fleet, RelativeFeaturesPassOverAPartialFirstCycle) {
  const Fleet fleet = fleet_from({cell_with("a", {2, 8, 7.5, 4}, {1, 1, 1, 1})}, {}, 3, true);
  EXPECT_THAT(fleet.series[0].feature("x"), ElementsAre(0.25, 1, 0.9375, 0.5));
}

TEST(Fleet, AShortCellIsSkippedAndNoneLeftIsAnError) {
  const data::Cell brief = cell_with("brief", {1}, {1});
  const Fleet fleet = fleet_from({brief, cell_with("long", {1, 2}, {1, 1})});
  EXPECT_EQ(fleet.series.size(), 1);
  EXPECT_THAT(fleet.notes, ElementsAre(testing::EndsWith(": brief")));
  EXPECT_THAT(test::input_error_of([&] { fleet_from({brief}); }),
              testing::HasSubstr("no cell is left"));
}

TEST(DefaultFeatures, LeaveOutColumnsThatAreTheLabelAgain) {
  const auto cell_of_life = [](double life) {
    return data::Cell{"a",
                      {{"cycle", {1, 2}},
                       {"rul", {life - 1, life - 2}},
                       {"ttf", {life, life - 1}},
                       {"total", {life, life}},
                       {"x", {1, 0.9}},
                       {"rare", {1, NAN}}}};
  };
  EXPECT_THAT(default_features({cell_of_life(10), cell_of_life(30)}), ElementsAre("cycle", "x"));
}

}  // namespace
}  // namespace batteryrul::samples
