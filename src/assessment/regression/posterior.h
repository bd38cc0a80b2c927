#pragma once

#include "design.h"
#include "error_distribution.h"

namespace batteryrul::assessment {

/// What a regression leaves likely. In each member the first row is the estimate, and every other
/// row is one draw.
struct Posterior {
  Eigen::MatrixXd coefficients;
  /// Of the errors: one column, or one for each group.
  Eigen::MatrixXd scales;
  /// A flexible design has these: the effect of each setting, and the deviation of a new one's.
  Eigen::MatrixXd setting_effects;
  Eigen::VectorXd setting_deviations;
};

/// The data of a regression, as matrices.
struct Sample {
  Eigen::MatrixXd rows;
  Eigen::VectorXd medians;
  Eigen::MatrixXd scenarios;
  std::vector<bool> is_censored;
  /// For each observation, its setting and its column of the scales, both counted from 0.
  std::vector<Eigen::Index> settings;
  std::vector<Eigen::Index> scale_columns;
};

/// The accelerated failure time model. The estimate is that of maximum likelihood. The draws are
/// generalised pivots (Weerahandi 1993), which give the exact limits where every life is measured.
/// The rows that are not censored must have full rank, and be more than the columns.
Posterior fit_fixed_effects(const Sample& sample, ErrorDistribution errors, Eigen::Index draws);

/// A linear mixed model, in which each block of the design and the settings have a variance that
/// is learned, by Metropolis's method. `usual_spread` is how much the response often differs
/// between settings. Weibull errors are matched by their mean and variance.
Posterior fit_mixed_effects(const Sample& sample, const Design& design, double usual_spread,
                            ErrorDistribution errors, Eigen::Index draws);

}  // namespace batteryrul::assessment
