#include "batteryrul/eval/metrics.h"

#include <gtest/gtest.h>

#include <vector>

namespace batteryrul::eval {
namespace {

// Expected values are from scikit-learn and NumPy.
TEST(Metrics, MatchScikitLearn) {
  Metrics metrics;
  metrics.add(std::vector{3.0, -0.5, 2.0}, std::vector{2.5, 0.0, 2.25});
  metrics.add(std::vector<double>{7.0, 4.0, 1.0, NAN}, std::vector{8.0, 1.0, 2.0, 99.0});
  EXPECT_EQ(metrics.count(), 6);
  EXPECT_NEAR(metrics.mse(), 1.9270833333333333, 1e-12);
  EXPECT_NEAR(metrics.mae(), 1.0416666666666667, 1e-12);
  EXPECT_NEAR(metrics.r2(), 0.6586715867158672, 1e-12);
  EXPECT_NEAR(metrics.window_rmse(), 1.1739334587024477, 1e-12);
  EXPECT_NEAR(metrics.window_r(), 0.8871931608775134, 1e-12);
}

TEST(Metrics, WhatIsUndefinedIsNotANumber) {
  Metrics metrics;
  metrics.add(std::vector{2.0}, std::vector{3.0});
  EXPECT_EQ(metrics.rmse(), 1);
  EXPECT_TRUE(std::isnan(metrics.r2()));
  EXPECT_TRUE(std::isnan(metrics.window_r()));
}

}  // namespace
}  // namespace batteryrul::eval
