#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace batteryrul::data {

/// Finds the main peak of dQ/dV. It spreads each step's charge over the 10 mV bins that it passes,
/// and smooths over three bins.
class DqdvPeak {
 public:
  DqdvPeak(double lowest_v, double highest_v)
      : bin_v_(std::max(0.01, (highest_v - lowest_v) / kMostBins)),
        first_bin_(std::floor(lowest_v / bin_v_) - 1) {
    if (highest_v - lowest_v > bin_v_ && highest_v - lowest_v < 1e6)
      bins_.resize(static_cast<size_t>(highest_v / bin_v_ - first_bin_) + 2);
  }

  void add(double from_v, double to_v, double ah) {
    if (bins_.empty()) return;
    const double from = std::min(from_v, to_v) / bin_v_ - first_bin_;
    const double to = std::max(from_v, to_v) / bin_v_ - first_bin_;
    for (auto bin = static_cast<size_t>(from); bin <= static_cast<size_t>(to); ++bin) {
      const auto edge = static_cast<double>(bin);
      const double inside = std::min(to, edge + 1) - std::max(from, edge);
      bins_[bin] += ah * (to > from ? inside / (to - from) : 1);
    }
  }

  /// In Ah/V and V. NaN where the voltage hardly moves.
  std::pair<double, double> height_and_voltage() const {
    std::pair<double, double> peak = {bins_.empty() ? NAN : 0, NAN};
    for (size_t bin = 1; bin + 1 < bins_.size(); ++bin) {
      const double height = (bins_[bin - 1] + 2 * bins_[bin] + bins_[bin + 1]) / (4 * bin_v_);
      if (height <= peak.first) continue;
      peak = {height,
              std::round((first_bin_ + static_cast<double>(bin) + 0.5) * bin_v_ * 1000) / 1000};
    }
    return peak;
  }

 private:
  static constexpr double kMostBins = 2000;
  double bin_v_;
  double first_bin_;
  std::vector<double> bins_;
};

}  // namespace batteryrul::data
