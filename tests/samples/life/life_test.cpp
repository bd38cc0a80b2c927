#include <gmock/gmock.h>

#include "batteryrul/samples/life_samples.h"
#include "batteryrul/samples/split.h"
#include "support/cells.h"

namespace batteryrul::samples {
namespace {

using testing::ElementsAre;

/// SOH falls to 0.8 at `life`, and on.
FadeRecord fading(double life, double step, double end, double size = 1) {
  FadeRecord record{.threshold = 0.8 * size};
  for (int row = 0; row * step <= end; ++row) {
    record.cycles.push_back(row * step);
    record.health.push_back(size * (1 - 0.2 * std::pow(row * step / life, 2)));
  }
  return record;
}

data::Cell cell_of(const FadeRecord& record, double life) {
  std::vector<double> rul;
  for (const double cycle : record.cycles) rul.push_back(std::max(life - cycle, 0.0));
  return {.name = "a",
          .columns = {{"cycle", record.cycles}, {"soh", record.health}, {"rul", rul}},
          .end_of_life = life,
          .threshold_soh = 0.8};
}

TEST(FadeCurve, IsTheSameForCheckUpsAndEveryCycleAndAnySize) {
  const FadeRecord dense = fading(1000, 1, 1200, 280);
  const FadeRecord sparse = fading(1000, 100, 1200);
  for (const FadeRecord* record : {&dense, &sparse}) {
    const FadeCurve curve = FadeCurve::whole(record->cycles, record->health);
    EXPECT_EQ(curve.age(), 1200);
    EXPECT_NEAR(curve.at(500), 0.95, 1e-4);
    EXPECT_NEAR(curve.reaches(0.8).value_or(0), 1000, 1);
    EXPECT_EQ(curve.reaches(0.6), std::nullopt);
  }
}

TEST(FadeCurve, PassesOverWildCyclesAndAPartialFirstOne) {
  FadeRecord record = fading(1000, 1, 500);
  record.health[0] = 0.4;
  record.health[250] = 0.1;
  record.health.back() = 2;
  const FadeCurve curve = FadeCurve::so_far(record.cycles, record.health);
  EXPECT_NEAR(curve.at(250), 0.9875, 0.001);
  EXPECT_NEAR(curve.levels.back(), 0.95, 0.002);
}

TEST(FadeCurve, ALoneLowCheckUpEndsNoLife) {
  FadeRecord record = fading(1000, 100, 1200);
  record.health[2] = 0.7;
  EXPECT_NEAR(FadeCurve::whole(record.cycles, record.health).reaches(0.8).value_or(0), 1000, 1);
}

TEST(LifeTokens, AreFiniteForAnyRecordAndIgnoreTheOrderOfSpentCells) {
  Random random(3);
  for (int round = 0; round < 200; ++round) {
    std::vector<FadeCurve> curves;
    for (int cell = 0; cell < 8; ++cell) {
      std::vector<double> cycles = {random.uniform(-5, 5)};
      std::vector<double> health = {1};
      for (uint64_t row = 2 + random.below(40); row > 0; --row) {
        cycles.push_back(cycles.back() + std::pow(10, random.uniform(-2, 4)));
        health.push_back(round % 4 == 0 && cell == 0 ? 1 : random.uniform(0.01, 2));
      }
      curves.push_back(FadeCurve::so_far(cycles, health));
    }
    const auto tokens_of = [&] {
      LifeQuestion question{curves[0], 0.8};
      for (const FadeCurve& curve : std::span(curves).subspan(1)) question.offer(curve);
      std::vector<float> tokens;
      question.append_tokens(tokens);
      return tokens;
    };
    const std::vector<float> tokens = tokens_of();
    ASSERT_EQ(tokens.size(), kLifeTokens * kLifeTokenWidth);
    ASSERT_TRUE(std::ranges::all_of(tokens, [](float value) { return std::isfinite(value); }));
    random.shuffle(std::span(curves).subspan(1));
    ASSERT_EQ(tokens_of(), tokens) << round;
  }
}

TEST(LifeAnswer, LeansToTheShorterLivesAndSortsItsQuantiles) {
  std::vector<float> quantiles;
  for (const double rul : {900, 900, 900, 900, 900, 100, 100, 100, 100, 100})
    quantiles.push_back(learned_rul(rul, 100));
  const LifeAnswer answer = LifeAnswer::of(quantiles, 100);
  EXPECT_NEAR(answer.rul, 100, 0.01);
  EXPECT_NEAR(answer.low, 100, 0.01);
  EXPECT_NEAR(answer.high, 900, 0.01);
}

TEST(Episodes, TellTheTrueLifeAndNeverShowACellItself) {
  const std::vector<FadeSet> sets = {{fading(400, 1, 600), fading(800, 20, 1200)}};
  Random random(0);
  int64_t count = 0;
  int64_t aided = 0;
  draw_episodes(sets, {.count = 300}, random, [&](const LifeQuestion& question, double rul) {
    ++count;
    const double share = std::sqrt((1 - question.threshold) / 0.2);
    const double life = (question.own.age() + rul) / share;
    ASSERT_THAT(life, testing::AnyOf(testing::DoubleNear(400, 4), testing::DoubleNear(800, 8)));
    for (const Precedent& other : question.precedents) {
      ++aided;
      EXPECT_NEAR(life + other.life / share, 1200, 12);
    }
  });
  EXPECT_EQ(count, 300);
  EXPECT_THAT(aided, testing::AllOf(testing::Gt(100), testing::Lt(280)));
}

TEST(CheckUps, GiveTheHistoryAndTheWindowsOfEveryCycle) {
  const Task task{.target = kRul,
                  .history = {"soh", {1, 0.25}},
                  .window = 2,
                  .stride = 4,
                  .fills_check_ups = true};
  const auto series_of = [&](const std::vector<double>& cycles) {
    FadeRecord record{cycles};
    for (const double cycle : cycles) record.health.push_back(1 - cycle / 5000);
    return make_fleet({cell_of(record, 1000)}, task, {}, {}, Targets::kRequired).series.front();
  };
  const Series sparse = series_of({0, 40, 300, 500, 900});
  const Series dense = series_of(fading(1000, 1, 900).cycles);
  std::vector<double> ends;
  for (const Window window : labelled_windows({&sparse, 1}, task))
    ends.push_back(sparse.cycles[window.last]);
  EXPECT_THAT(ends, ElementsAre(40, 300, 500, 900));
  for (const data::Column& column : dense.features)
    EXPECT_NEAR(sparse.feature(column.name).back(), column.values.back(), 1e-6) << column.name;
}

TEST(LifeProtocol, ScoresTheLastRowAtOrBeforeEachTenthOnce) {
  const Task task{
      .target = kRul, .features = {"soh"}, .window = 3, .score_parts = 10, .life = true};
  const FadeRecord record{{0, 50, 90, 100, 150, 190, 650, 890, 950, 1100},
                          std::vector<double>(10, 1)};
  const Fleet fleet = make_fleet({cell_of(record, 1000)}, task, {"soh"}, {}, Targets::kRequired);
  std::vector<double> ends;
  for (const Window window :
       scored_windows(labelled_windows(fleet.series, task), fleet.series, task))
    ends.push_back(record.cycles[window.last]);
  EXPECT_THAT(ends, ElementsAre(100, 190, 650, 890));
}

TEST(LifeProtocol, DrawsSpentCellsEvenlyAndLeavesWholeLabsOut) {
  Random random(0);
  std::vector<Series> fleet = test::random_fleet(random, 8, 5);
  for (size_t i = 0; i < fleet.size(); ++i) fleet[i].lab = concat("lab", i % 3);
  const auto cells_of = [](const Windows& windows) {
    std::vector<int32_t> cells;
    for_each_cell(windows, [&](int32_t cell, auto /*own*/) { cells.push_back(cell); });
    return cells;
  };
  const Task task{.target = "x"};
  const auto draws =
      split(fleet, task, {.kind = SplitSettings::Kind::kFewSpent, .folds = 5, .spent = 3}, 0);
  EXPECT_THAT(cells_of(draws.at(0).train), ElementsAre(0, 2, 5));
  EXPECT_THAT(cells_of(draws.at(4).train), ElementsAre(1, 4, 6));
  EXPECT_THAT(cells_of(draws.at(4).test), ElementsAre(0, 2, 3, 5, 7));
  const auto folds = split(fleet, task, {.kind = SplitSettings::Kind::kLabFolds, .folds = 2}, 0);
  EXPECT_THAT(cells_of(folds.at(1).test), ElementsAre(1, 4, 7));
  EXPECT_THAT(cells_of(folds.at(1).train), ElementsAre(0, 2, 3, 5, 6));
}

}  // namespace
}  // namespace batteryrul::samples
