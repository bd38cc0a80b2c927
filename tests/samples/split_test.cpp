#include "batteryrul/samples/split.h"

#include <nlohmann/json.hpp>
#include <set>

#include "support/cells.h"
#include "support/scratch.h"

namespace batteryrul::samples {
namespace {

using Kind = SplitSettings::Kind;
using testing::HasSubstr;

Task random_task(Random& random) {
  const auto up_to = [&](int most) { return 1 + static_cast<int64_t>(random.below(most)); };
  return {
      .target = "x", .features = {"x"}, .window = up_to(8), .lead = up_to(3), .horizon = up_to(4)};
}

std::set<int32_t> cells_in(const Windows& windows) {
  std::set<int32_t> cells;
  for (const Window window : windows) cells.insert(window.cell);
  return cells;
}

Windows all_of(const Partition& parts) {
  Windows all = parts.train;
  all.insert(all.end(), parts.validation.begin(), parts.validation.end());
  all.insert(all.end(), parts.test.begin(), parts.test.end());
  std::sort(all.begin(), all.end());
  return all;
}

TEST(Windows, AreJustThoseInsideOneCellWithKnownTargets) {
  for (uint64_t seed = 0; seed < 100; ++seed) {
    Random random(seed);
    const Task task = random_task(random);
    std::vector<Series> fleet = test::random_fleet(random, 3, 8);
    fleet[1].target[random.below(8)] = NAN;
    Windows expected;
    for (int32_t cell = 0; cell < 3; ++cell) {
      for (int32_t last = task.window - 1; last + task.lead + task.horizon <= fleet[cell].size();
           ++last) {
        const auto first = fleet[cell].target.begin() + last + task.lead;
        if (std::none_of(first, first + task.horizon, [](double v) { return std::isnan(v); }))
          expected.push_back({cell, last});
      }
    }
    EXPECT_EQ(labelled_windows(fleet, task), expected) << seed;
  }
}

TEST(Split, RandomWindowsAreSharedOutOnceInTheirShares) {
  for (uint64_t seed = 0; seed < 30; ++seed) {
    Random random(seed);
    const Task task = random_task(random);
    const auto fleet = test::random_fleet(random, 4, 40);
    const SplitSettings settings{.kind = Kind::kRandomWindows, .test = {0.3}, .validation = {0.1}};
    const Partition parts = split(fleet, task, settings, seed).at(0);
    const Windows all = labelled_windows(fleet, task);
    EXPECT_EQ(all_of(parts), all);
    EXPECT_NEAR(parts.test.size(), 0.3 * all.size(), 0.51);
    EXPECT_NEAR(parts.validation.size(), 0.07 * all.size(), 1);
    EXPECT_EQ(split(fleet, task, settings, seed)[0].test, parts.test);
    EXPECT_NE(split(fleet, task, settings, seed + 1)[0].test, parts.test);
  }
}

TEST(Split, InTimeNoTargetOfAnEarlierPartReachesALaterOne) {
  for (uint64_t seed = 0; seed < 50; ++seed) {
    Random random(seed);
    const Task task = random_task(random);
    const auto fleet = test::random_fleet(random, 1, 60);
    const Partition parts =
        split(fleet, task, {.kind = Kind::kChronological, .test = {0.25}, .validation = {0.2}},
              seed)
            .at(0);
    EXPECT_EQ(parts.train.back().last + task.reach() + 1,
              parts.validation.front().last + task.lead);
    EXPECT_EQ(parts.validation.back().last + task.reach() + 1, parts.test.front().last + task.lead);
    EXPECT_NEAR(parts.test.front().last + task.lead, 0.75 * fleet[0].size(), 0.51);
    const SplitSettings apart{.kind = Kind::kChronological, .test = {0.25}, .overlap = false};
    EXPECT_EQ(split(fleet, task, apart, seed)[0].test.front().last + 1 - task.window,
              parts.test.front().last + task.lead);
  }
}

TEST(Split, ByCellNoCellIsInTwoParts) {
  for (uint64_t seed = 0; seed < 30; ++seed) {
    Random random(seed);
    const Task task = random_task(random);
    const auto fleet = test::random_fleet(random, 6 + seed, 20);
    const Partition parts =
        split(fleet, task, {.kind = Kind::kCells, .test = {0.2}, .validation = {0.2}}, seed).at(0);
    EXPECT_EQ(cells_in(parts.train).size() + cells_in(parts.validation).size() +
                  cells_in(parts.test).size(),
              fleet.size());
    EXPECT_EQ(all_of(parts), labelled_windows(fleet, task));
  }
}

TEST(Split, FoldsTestEveryCellOnceAndNeverTrainOnIt) {
  for (const int64_t folds : {0, 2, 3, 7}) {
    Random random(folds);
    const Task task = random_task(random);
    const auto fleet = test::random_fleet(random, 7, 60);
    std::vector<int32_t> tested;
    const auto partitions =
        split(fleet, task, {.kind = Kind::kCellFolds, .validation = {0.2}, .folds = folds}, 1);
    EXPECT_EQ(partitions.size(), folds == 0 ? 7 : folds);
    for (const Partition& parts : partitions) {
      for (const int32_t cell : cells_in(parts.test)) {
        tested.push_back(cell);
        EXPECT_FALSE(cells_in(parts.train).contains(cell) ||
                     cells_in(parts.validation).contains(cell));
      }
    }
    EXPECT_THAT(tested, testing::UnorderedElementsAre(0, 1, 2, 3, 4, 5, 6));
  }
}

TEST(Split, CellsAreChosenByNameOrPattern) {
  Random random(0);
  const Task task = random_task(random);
  const auto fleet = test::random_fleet(random, 12, 20);
  const auto with_test = [&](const std::string& pattern) {
    return split(fleet, task,
                 {.kind = Kind::kCells, .test = {.patterns = {pattern}}, .train = {"c2", "c3"}}, 0)
        .at(0);
  };
  EXPECT_EQ(cells_in(with_test("c1*").test), (std::set{1, 10, 11}));
  EXPECT_EQ(cells_in(with_test("c1").train), (std::set{2, 3}));
  EXPECT_THAT(test::input_error_of([&] { with_test("d5"); }), HasSubstr("did you mean \"c5\""));
  EXPECT_THAT(test::input_error_of([&] { with_test("c*"); }), HasSubstr("another part"));
}

TEST(Split, AnEmptyPartIsAnError) {
  Random random(0);
  const auto fleet = test::random_fleet(random, 1, 20);
  const auto error_with = [&](const SplitSettings& settings) {
    return test::input_error_of([&] { split(fleet, random_task(random), settings, 0); });
  };
  EXPECT_THAT(error_with({.kind = Kind::kCells, .test = {0.2}}), HasSubstr("no training window"));
  EXPECT_THAT(error_with({.kind = Kind::kChronological, .test = {1e-9}, .overlap = false}),
              HasSubstr("no test window"));
  EXPECT_THAT(error_with({.kind = Kind::kCellFolds, .folds = 3}), HasSubstr("at least 3 cells"));
}

TEST(SplitSettings, AreWrittenAsTheyWereRead) {
  for (const char* text :
       {R"({"kind": "cells", "test": ["a*"], "train": ["b"], "validation_by": "time", "seed": 4})",
        R"({"kind": "cell_folds", "folds": "leave_one_out", "validation": 0, "shuffle": false})",
        R"({"kind": "chronological", "cells": ["a"], "overlap": false, "test": 0.5})",
        R"({"kind": "few_spent", "spent": 2, "folds": 3})", "{}"}) {
    Options options(Json::parse(text), "split");
    const SplitSettings settings = SplitSettings::read(options);
    EXPECT_EQ(settings.written(), options.resolved()) << text;
  }
}

}  // namespace
}  // namespace batteryrul::samples
