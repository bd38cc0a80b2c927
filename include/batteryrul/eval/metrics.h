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

  int64_t count() const { return count_; }
  double mse() const { return squared_error_ / count_; }
  double mae() const { return absolute_error_ / count_; }
  double rmse() const { return std::sqrt(mse()); }
  double r2() const { return actual_scatter_ > 0 ? 1 - squared_error_ / actual_scatter_ : NAN; }

  /// Means over the forecasts of more than one step. R leaves out those that are flat.
  double window_rmse() const { return window_rmse_ / windows_; }
  double window_r() const { return window_r_ / correlated_windows_; }

 private:
  int64_t count_ = 0;
  double squared_error_ = 0;
  double absolute_error_ = 0;
  double actual_mean_ = 0;
  double actual_scatter_ = 0;
  int64_t windows_ = 0;
  int64_t correlated_windows_ = 0;
  double window_rmse_ = 0;
  double window_r_ = 0;
};

}  // namespace batteryrul::eval
