#include <gmock/gmock.h>

#include "assessment/regression/life_regression.h"
#include "assessment/regression/multiple_comparison.h"
#include "batteryrul/core/random.h"
#include "batteryrul/core/text.h"

namespace batteryrul::assessment {
namespace {

data::Condition number(const char* name, double value) {
  return {name, exact_text(value), value};
}
data::Condition label(const char* name, std::string text) {
  return {name, std::move(text), NAN};
}

CellLife spent_at(double life, data::Conditions conditions = {}) {
  return {.name = concat(life),
          .state = State::kSpent,
          .end = {life},
          .life = LifeDistribution(life),
          .conditions = std::move(conditions),
          .is_evidence = true};
}

double arrhenius(double celsius) {
  return std::exp(0.4 / 8.617e-5 * (1 / (celsius + 273.15) - 1 / 298.15));
}

LifeRegression fitted(const std::vector<CellLife>& cells, const RegressionOptions& options = {},
                      const std::vector<size_t>& groups = {}) {
  if (auto made = LifeRegression::of(cells, options, groups)) return std::move(*made);
  throw std::logic_error("no cell is evidence");
}

Range age_at_share(const std::vector<CellLife>& cells, double share,
                   const RegressionOptions& options = {}) {
  const std::vector<const CellLife*> one = {&cells.front()};
  return range_of(fitted(cells, options).population_of(one, 0).age_at_share(share), 0.9);
}

Range planned_at(const LifeRegression& regression, double celsius) {
  CellLife cell{.conditions = {number("temperature_c", celsius)}};
  regression.answer(cell, 0.9);
  return cell.end;
}

TEST(LifeRegression, GivesTheTabulatedToleranceLimit) {
  // Five logarithms with a mean of 6 and a deviation of 0.1. The factor for 90% at 95% is 3.407.
  std::vector<CellLife> cells;
  for (const double step : {-2, -1, 0, 1, 2})
    cells.push_back(spent_at(std::exp(6 + 0.1 * step / std::sqrt(2.5))));
  EXPECT_NEAR(std::log(age_at_share(cells, 0.1).lower), 6 - 0.3407, 0.006);
  EXPECT_NEAR(std::log(age_at_share(cells, 0.5).upper), 6 + 0.2132 / std::sqrt(5), 0.002);
}

TEST(LifeRegression, LowerBoundsKeepTheirLevelWithFewAndStoppedCells) {
  constexpr int kTrials = 200;
  Random random(0);
  for (const bool is_weibull : {false, true}) {
    const ErrorDistribution errors{is_weibull};
    for (const auto& [size, stop] : {std::pair(3, 1e9), {8, 1e9}, {12, 1000.0}}) {
      int too_high = 0;
      for (int trial = 0; trial < kTrials; ++trial) {
        std::vector<CellLife> cells;
        for (int i = 0; i < size; ++i) {
          const double life = 1000 * std::exp(0.2 * errors.at_survival(random.uniform()));
          CellLife& cell = cells.emplace_back(spent_at(life));
          if (life > stop) cell = {.state = State::kStopped, .lasted = stop, .is_evidence = true};
        }
        const double lower = age_at_share(cells, 0.1, {.errors = errors, .is_quick = true}).lower;
        too_high += lower > 1000 * std::exp(0.2 * errors.at_survival(0.9)) ? 1 : 0;
      }
      EXPECT_THAT(too_high, testing::AllOf(testing::Ge(2), testing::Le(18))) << size << is_weibull;
    }
  }
}

TEST(LifeRegression, ConditionsThatExplainTheScatterDoNotMakeAMixedGroupSurer) {
  std::vector<CellLife> plain;
  std::vector<CellLife> mixed;
  for (int celsius = 25; celsius < 50; celsius += 4) {
    const double life = 1000 * arrhenius(celsius) + celsius % 3;
    plain.push_back(spent_at(life));
    mixed.push_back(spent_at(life, {number("temperature_c", celsius)}));
  }
  std::vector<const CellLife*> all;
  all.reserve(mixed.size());
  for (const CellLife& cell : mixed) all.push_back(&cell);
  const Range b10 = range_of(fitted(mixed).population_of(all, 0).age_at_share(0.1), 0.9);
  EXPECT_NEAR(b10.lower / age_at_share(plain, 0.1).lower, 1, 0.15);
}

TEST(LifeRegression, FortyRunningReplicatesAreNotFortyTimesAsSure) {
  const samples::Series record;
  std::vector<CellLife> cells(40);
  for (size_t i = 0; i < cells.size(); ++i) {
    cells[i] = {.name = concat("c", i),
                .life = LifeDistribution([](double score) { return 1000 * std::exp(0.2 * score); }),
                .series = &record,
                .is_evidence = true};
  }
  const Range median = age_at_share(cells, 0.5);
  const double of_one_cell = 2 * 1.645 * 0.2;
  EXPECT_NEAR(median.value, 1000, 15);
  EXPECT_GT(std::log(median.upper / median.lower), 0.7 * of_one_cell);
  EXPECT_LT(std::log(median.upper / median.lower), 1.3 * of_one_cell);
}

TEST(LifeRegression, SixIdenticalLotsSeldomDiffer) {
  constexpr int kTrials = 300;
  Random random(1);
  int claims = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    std::vector<CellLife> cells;
    std::vector<size_t> groups;
    for (size_t i = 0; i < 24; ++i) {
      cells.push_back(spent_at(std::exp(random.normal(7, 0.1)),
                               {label("lot", concat(groups.emplace_back(i % 6)))}));
    }
    const LifeRegression lots = fitted(cells, {.compared = {"lot"}, .is_quick = true}, groups);
    std::vector<Draws> means(6);
    for (size_t i = 0; i < 6; ++i) means[i] = lots.regression().marginal_mean(cells[i].conditions);
    const MultipleComparison comparison(means, 0.9);
    bool claims_any = false;
    for (size_t i = 0; i < 36; ++i) claims_any |= comparison.difference(i / 6, i % 6).lower > 0;
    claims += claims_any ? 1 : 0;
  }
  EXPECT_NEAR(100.0 * claims / kTrials, 9, 5);
}

TEST(LifeRegression, ARatioLiesInItsIntervalInUnbalancedMatrices) {
  constexpr int kTrials = 300;
  Random random(2);
  int held = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    std::vector<CellLife> cells;
    std::vector<size_t> groups;
    for (size_t i = 0; i < 16; ++i) {
      const bool is_b = groups.emplace_back(i % 2) == 1;
      const double celsius = (i < 4) == is_b ? 25 : 45;
      cells.push_back(
          spent_at((is_b ? 1.2 : 1) * arrhenius(celsius) * random.normal(1000, 80),
                   {label("supplier", is_b ? "B" : "A"), number("temperature_c", celsius),
                    number("serial", i), number("mass_g", random.normal(45, 0.3)),
                    label("operator", concat(random.below(2)))}));
    }
    const LifeRegression made = fitted(cells, {.compared = {"supplier"}, .is_quick = true}, groups);
    const Range gap = range_of(made.regression().marginal_mean({label("supplier", "B")}) -
                                   made.regression().marginal_mean({label("supplier", "A")}),
                               0.9);
    held += gap.lower < std::log(1.2) && std::log(1.2) < gap.upper ? 1 : 0;
  }
  EXPECT_NEAR(100.0 * held / kTrials, 90, 5);
}

std::vector<CellLife> tested_at(const std::vector<double>& temperatures,
                                const std::function<double(double)>& life_at) {
  Random random(0);
  std::vector<CellLife> cells;
  for (const double celsius : temperatures) {
    for (int i = 0; i < 3; ++i) {
      cells.push_back(
          spent_at(life_at(celsius) * random.normal(1, 0.03), {number("temperature_c", celsius)}));
    }
  }
  return cells;
}

TEST(LifeRegression, FollowsArrheniusButCyclingGainsNothingFromFrost) {
  const auto cells = tested_at({45, 55, 65}, [](double c) { return 1600 * arrhenius(c); });
  const LifeRegression cycled = fitted(cells);
  EXPECT_NEAR(planned_at(cycled, 25).value, 1600, 250);
  EXPECT_NEAR(planned_at(cycled, -10).value / planned_at(cycled, 20).value, 1, 0.05);
  const LifeRegression stored = fitted(cells, {.ages_in_time = true});
  EXPECT_NEAR(planned_at(stored, 0).value / (1600 * arrhenius(0)), 1, 0.3);
}

TEST(LifeRegression, FindsAPeakInCyclingButNoneInStorage) {
  const auto life_at = [](double c) { return 2000 * std::exp(-std::pow((c - 25) / 22, 2)); };
  const auto cells = tested_at({0, 10, 35, 45, 55}, life_at);
  const Range at_peak = planned_at(fitted(cells), 22);
  EXPECT_GT(at_peak.value, life_at(10));
  EXPECT_LT(at_peak.lower, life_at(22));
  EXPECT_GT(at_peak.upper, life_at(22));
  for (const auto& some : {cells, tested_at({0, 10, 20}, life_at)}) {
    const LifeRegression stored = fitted(some, {.ages_in_time = true});
    for (int celsius = -20; celsius < 60; celsius += 10) {
      EXPECT_GE(planned_at(stored, celsius).value, 0.999 * planned_at(stored, celsius + 10).value)
          << celsius;
    }
  }
}

TEST(LifeRegression, NamesOnlyAFailureThatTheScatterCannotExplain) {
  std::vector<CellLife> cells = {spent_at(600), spent_at(650), spent_at(700), spent_at(450)};
  EXPECT_THAT(fitted(cells).early_failures(), testing::IsEmpty());
  cells.push_back(spent_at(25));
  EXPECT_THAT(fitted(cells).early_failures(), testing::ElementsAre("25"));
}

}  // namespace
}  // namespace batteryrul::assessment
