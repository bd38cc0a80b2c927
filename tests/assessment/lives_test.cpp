#include <gmock/gmock.h>

#include "assessment/lives/knee.h"
#include "batteryrul/core/random.h"
#include "eval/distributions.h"

namespace batteryrul::assessment {
namespace {

TEST(Distributions, AgreeWithPrintedTables) {
  EXPECT_NEAR(eval::normal_score(0.975), 1.959964, 1e-6);
  EXPECT_NEAR(eval::student_bound(0.9, 1), 6.3138, 1e-4);
  EXPECT_NEAR(eval::student_bound(0.95, 10), 2.2281, 1e-4);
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
