#include "batteryrul/core/statistics.h"

#include <gtest/gtest.h>

#include <cmath>

#include "batteryrul/core/random.h"

namespace batteryrul {
namespace {

// Expected values are from NumPy and SciPy.
TEST(Statistics, MatchSciPy) {
  const std::vector<double> x = {1, 2, 2, 4, 9};
  const std::vector<double> y = {3, 1, 4, 4, 8};
  EXPECT_NEAR(standard_deviation(x), 2.870540018881465, 1e-12);
  EXPECT_NEAR(quantile(x, 0.9), 7.0, 1e-12);
  EXPECT_NEAR(pearson(x, y), 0.8860591523756123, 1e-12);
  EXPECT_NEAR(spearman(x, y), 0.7631578947368421, 1e-12);
  EXPECT_NEAR(fit_line(x, y).at(10), 8.504854368932037, 1e-12);
}

TEST(Statistics, AConstantCorrelatesWithNothing) {
  EXPECT_TRUE(std::isnan(pearson(std::vector{0.1, 0.1, 0.1}, std::vector{1.0, 2.0, 4.0})));
}

// Stored runs depend on this stream. The value is that of the reference SplitMix64.
TEST(Random, StreamIsFixed) {
  EXPECT_EQ(Random(0).next(), 0xe220a8397b1dcdafU);
}

}  // namespace
}  // namespace batteryrul
