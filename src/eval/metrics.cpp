#include "batteryrul/eval/metrics.h"

#include "batteryrul/core/statistics.h"

namespace batteryrul::eval {

void Metrics::add(std::span<const double> actual, std::span<const double> predicted) {
  const int64_t count_before = count_;
  double squared = 0;
  for (size_t i = 0; i < actual.size(); ++i) {
    if (std::isnan(actual[i])) continue;
    const double error = predicted[i] - actual[i];
    squared += error * error;
    absolute_error_ += std::abs(error);
    if (actual[i] != 0) {
      ++nonzero_;
      relative_error_ += std::abs(error / actual[i]);
    }
    // Welford's update, which stays exact where the mean dwarfs the spread.
    const double offset = actual[i] - actual_mean_;
    actual_mean_ += offset / ++count_;
    actual_scatter_ += offset * (actual[i] - actual_mean_);
  }
  squared_error_ += squared;
  if (count_ - count_before < 2) return;
  ++windows_;
  window_rmse_ += std::sqrt(squared / (count_ - count_before));
  if (const double r = pearson(actual, predicted); !std::isnan(r)) {
    ++correlated_windows_;
    window_r_ += r;
  }
}

void Metrics::add_interval(double actual, double lower, double upper) {
  if (std::isnan(actual) || std::isnan(lower)) return;
  ++intervals_;
  covered_ += lower <= actual && actual <= upper ? 1 : 0;
  width_ += upper - lower;
}

}  // namespace batteryrul::eval
