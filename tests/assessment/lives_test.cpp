#include <gmock/gmock.h>

#include <numeric>

#include "assessment/lives/knee.h"
#include "assessment/lives/life_surface.h"
#include "assessment/lives/scenarios.h"
#include "batteryrul/core/random.h"
#include "batteryrul/core/text.h"
#include "eval/distributions.h"

namespace batteryrul::assessment {
namespace {

CellLife spent_at(double life, double temperature = 25) {
  return {.name = concat(life),
          .state = State::kSpent,
          .end = {life},
          .life = LifeDistribution(life),
          .conditions = {{"temperature_c", exact_text(temperature), temperature}},
          .is_evidence = true};
}

std::vector<size_t> places(size_t first, size_t count) {
  std::vector<size_t> all(count);
  std::iota(all.begin(), all.end(), first);
  return all;
}

TEST(Distributions, AgreeWithPrintedTables) {
  EXPECT_NEAR(eval::normal_score(0.975), 1.959964, 1e-6);
  EXPECT_NEAR(eval::student_bound(0.9, 1), 6.3138, 1e-4);
  EXPECT_NEAR(eval::student_bound(0.95, 10), 2.2281, 1e-4);
}

TEST(Scenarios, FortyRunningReplicatesAreNotFortyTimesAsSure) {
  std::vector<CellLife> cells(40);
  for (size_t i = 0; i < cells.size(); ++i) {
    cells[i] = {.name = concat("c", i), .life = LifeDistribution([](double score) {
                                          return 1000 * std::exp(0.2 * score);
                                        })};
  }
  const Range median = Scenarios(cells, 0.9).age_at_share(places(0, 40), 0.5);
  const double of_one_cell = 2 * 1.645 * 0.2;
  EXPECT_NEAR(median.value, 1000, 15);
  EXPECT_GT(std::log(median.upper / median.lower), 0.7 * of_one_cell);
  EXPECT_LT(std::log(median.upper / median.lower), 1.3 * of_one_cell);
}

TEST(Scenarios, AGroupOfOneTakesTheOthersSpreadOrHasNoInterval) {
  const std::vector<CellLife> cells = {spent_at(900), spent_at(1000), spent_at(1100),
                                       spent_at(2000)};
  const Scenarios scenarios(cells, 0.9);
  const std::vector<size_t> three = places(0, 3);
  const std::vector<size_t> one = places(3, 1);
  const std::vector<Scenarios::Group> both = {three, one};
  const Range ratio = scenarios.ratio(one, three, scenarios.spread_within(both));
  EXPECT_NEAR(ratio.value, 2.0067, 1e-4);
  EXPECT_GT(ratio.lower, 1);
  EXPECT_TRUE(
      std::isnan(scenarios.ratio(one, places(0, 1), scenarios.spread_within({&both[1], 1})).lower));
}

TEST(Scenarios, OtherConditionsDoNotBlurADifference) {
  // The gaps of log life are 0.2, 0.1 and 0.3, so a paired t test applies.
  std::vector<CellLife> cells;
  for (const double log_life : {5.0, 6.0, 7.0, 5.2, 6.1, 7.3})
    cells.push_back(spent_at(std::exp(log_life)));
  const Scenarios scenarios(cells, 0.9);
  const std::vector<std::pair<std::vector<size_t>, std::vector<size_t>>> pairs = {
      {{3}, {0}}, {{4}, {1}}, {{5}, {2}}};
  EXPECT_NEAR(std::log(scenarios.ratio_within(pairs).lower), 0.2 - 2.92 * 0.1 / std::sqrt(3), 1e-4);
  EXPECT_LT(scenarios.ratio(places(3, 3), places(0, 3), {}).lower, 1);
}

TEST(LifeSurface, FindsAPeakAtAMiddleTemperature) {
  const auto life_at = [](double temperature) {
    return 2000 * std::exp(-std::pow((temperature - 25) / 22, 2));
  };
  Random random(0);
  std::vector<CellLife> cells;
  for (const double temperature : {0, 10, 35, 45, 55}) {
    for (int i = 0; i < 3; ++i)
      cells.push_back(spent_at(life_at(temperature) * random.normal(1, 0.04), temperature));
  }
  CellLife planned{.conditions = spent_at(1, 22).conditions};
  LifeSurface(cells).answer(planned, 0.9);
  EXPECT_GT(planned.end.value, life_at(10));
  EXPECT_LT(planned.end.lower, life_at(22));
  EXPECT_GT(planned.end.upper, life_at(22));
}

TEST(Knee, IsFoundOnlyWhereTheFadeBentForGood) {
  Random random(0);
  const auto knee_in = [&](const std::function<double(double)>& loss_at, int step = 1) {
    samples::Series series{.features = {{"soh"}}};
    for (int cycle = 0; cycle <= 800; cycle += step) {
      series.cycles.push_back(cycle);
      series.features[0].values.push_back(1 - loss_at(cycle) + random.normal(0, 0.001));
    }
    return knee_of(series);
  };
  const auto bent = [](double cycle) { return 1e-4 * cycle + 5e-4 * std::max(cycle - 600, 0.0); };
  EXPECT_NEAR(knee_in(bent), 600, 15);
  EXPECT_NEAR(knee_in(bent, 50), 600, 25);
  EXPECT_TRUE(std::isnan(knee_in([](double cycle) { return 2e-4 * cycle; })));
  EXPECT_TRUE(std::isnan(knee_in([](double cycle) { return 0.007 * std::sqrt(cycle); })));
  EXPECT_TRUE(
      std::isnan(knee_in([](double cycle) { return 1e-4 * cycle + (cycle > 700 ? 0.04 : 0); })));
  EXPECT_TRUE(std::isnan(
      knee_in([](double cycle) { return 1e-4 * cycle + (cycle == 800 ? 0.05 : 0); }, 50)));
}

}  // namespace
}  // namespace batteryrul::assessment
