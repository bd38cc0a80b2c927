#pragma once

#include <Eigen/Core>
#include <span>

#include "assessment/lives/cell_life.h"

namespace batteryrul::assessment {

/// What one cell gives a regression.
struct Observation {
  std::string name;
  data::Conditions conditions;
  /// Measured, or forecast with its distribution.
  LifeDistribution value;
  /// Whether the true value is only known to lie above it.
  bool is_censored = false;
  /// Which of the groups that are compared it belongs to.
  size_t group = 0;
};

/// Ways in which the forecasts may come true, with a row for each observation and a column for
/// each way. The model's errors are shared, so more cells do not average them away.
Eigen::MatrixXd draw_scenarios(std::span<const Observation> observations);

Eigen::VectorXd medians_of(std::span<const Observation> observations);

}  // namespace batteryrul::assessment
