#pragma once

#include <cmath>
#include <cstdint>
#include <span>

namespace batteryrul::eval {

/// Errors summed as they arrive, in constant memory. A measure is NaN where it is undefined.
class Metrics {
 public:
  /// The steps of one forecast.
  void add(std::span<const double> actual, std::span<const double> predicted);
  void add_interval(double actual, double lower, double upper);

  int64_t count() const { return count_; }
  double mse() const { return squared_error_ / count_; }
  double mae() const { return absolute_error_ / count_; }
  double rmse() const { return std::sqrt(mse()); }
  double r2() const { return actual_scatter_ > 0 ? 1 - squared_error_ / actual_scatter_ : NAN; }
  /// In percent, over the values that are not 0.
  double mape() const { return 100 * relative_error_ / nonzero_; }

  /// The share of the intervals that hold the actual value, and their mean width.
  double coverage() const { return static_cast<double>(covered_) / intervals_; }
  double width() const { return width_ / intervals_; }

  /// Means over the forecasts of more than one step. R leaves out those that are flat.
  double window_rmse() const { return window_rmse_ / windows_; }
  double window_r() const { return window_r_ / correlated_windows_; }

 private:
  int64_t count_ = 0;
  double squared_error_ = 0;
  double absolute_error_ = 0;
  double actual_mean_ = 0;
  double actual_scatter_ = 0;
  int64_t nonzero_ = 0;
  double relative_error_ = 0;
  int64_t intervals_ = 0;
  int64_t covered_ = 0;
  double width_ = 0;
  int64_t windows_ = 0;
  int64_t correlated_windows_ = 0;
  double window_rmse_ = 0;
  double window_r_ = 0;
};

}  // namespace batteryrul::eval
