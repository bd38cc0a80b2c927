#pragma once

#include "regression.h"

namespace batteryrul::assessment {

/// Differences between several means, with intervals that hold together for every pair, as
/// Tukey's do.
class MultipleComparison {
 public:
  MultipleComparison(const std::vector<Draws>& means, double level);

  Range difference(size_t own, size_t base) const;
  /// For each, its chance of being the largest among those that take part.
  std::vector<double> chances_of_being_largest(const std::vector<bool>& takes_part) const;

 private:
  /// In one column for each, less their medians.
  Eigen::MatrixXd deviations_;
  Eigen::VectorXd estimates_;
  Eigen::VectorXd medians_;
  /// Of each pair's difference, and by how many of those the intervals reach to each side.
  Eigen::MatrixXd spreads_;
  double reach_ = 0;
};

}  // namespace batteryrul::assessment
