#include "batteryrul/samples/history.h"

#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "batteryrul/core/random.h"

namespace batteryrul::samples {
namespace {

const History kHistory{"soh", {1, 0.25}};

std::vector<double> cycles_of(size_t count) {
  std::vector<double> cycles(count);
  std::iota(cycles.begin(), cycles.end(), 1);
  return cycles;
}

std::vector<double> noisy_fade(size_t count) {
  Random random(0);
  std::vector<double> values = cycles_of(count);
  for (double& value : values) value = 1 - 1e-5 * value * value + random.normal(0, 0.002);
  return values;
}

TEST(History, AStraightFadeGivesWhatWasWorkedOutOnPaper) {
  std::vector<double> values = cycles_of(100);
  for (double& value : values) value = 1.003 - 0.001 * value;
  std::map<std::string, double> last;
  for (const auto& column : history_columns(kHistory, cycles_of(100), values, 0.8))
    last[column.name] = column.values.back();
  // The median lags two cycles: the level starts at 1 and ends at 0.905, with a room of 0.2.
  EXPECT_NEAR(last.at("history_age"), std::log(100), 1e-9);
  EXPECT_NEAR(last.at("history_margin"), std::asinh(0.105 / 0.004), 1e-9);
  EXPECT_NEAR(last.at("history_drop"), std::asinh(0.095 / 0.004), 1e-9);
  EXPECT_NEAR(last.at("history_slope_0.25"), std::asinh(0.1 / 0.004), 1e-6);
  EXPECT_NEAR(last.at("history_reach_0.25"), std::log(0.105 / 0.00104 + 2), 1e-6);
}

TEST(History, NoRowDependsOnALaterOneOrOnTheUnit) {
  const std::vector<double> values = noisy_fade(120);
  const auto whole = history_columns(kHistory, cycles_of(120), values, 0.8);
  for (const size_t rows : {1, 2, 5, 6, 77}) {
    std::vector<double> start(values.begin(), values.begin() + rows);
    for (double& value : start) value *= 3000;
    const auto cut = history_columns(kHistory, cycles_of(rows), start, 2400);
    for (size_t i = 0; i < whole.size(); ++i)
      EXPECT_NEAR(cut[i].values.back(), whole[i].values[rows - 1], 1e-6) << whole[i].name << rows;
  }
}

TEST(History, ADeadOrFlatCellGivesFiniteValues) {
  for (const double level : {0.0, 0.5, 0.8, 1.0}) {
    for (const auto& column : history_columns(kHistory, cycles_of(20), std::vector(20, level), 0.8))
      EXPECT_TRUE(std::ranges::all_of(column.values, [](double v) { return std::isfinite(v); }))
          << column.name;
  }
}

}  // namespace
}  // namespace batteryrul::samples
