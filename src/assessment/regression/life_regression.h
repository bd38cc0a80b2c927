#pragma once

#include <optional>

#include "regression.h"

namespace batteryrul::assessment {

/// The logarithm of life, regressed on the conditions. Running cells enter by the distributions of
/// their forecasts, and stopped ones as censored.
class LifeRegression {
 public:
  /// Cells under some conditions each, whose lives together make one distribution.
  class Population {
   public:
    /// The age by which this share has died.
    Draws age_at_share(double share) const;
    Draws share_lasting(double age) const;
    /// The same by the estimate alone.
    double estimated_share_lasting(double age) const { return share_lasting(std::log(age), 0); }
    /// Of the logarithm of life.
    double scale() const { return std::hypot(scale_[0], spread_of_settings_); }

   private:
    friend class LifeRegression;

    double share_lasting(double log_age, Eigen::Index draw) const;
    void doubt_mix(int64_t cells, uint64_t seed);

    ErrorDistribution errors_;
    /// A row for each setting, and a column for each draw.
    Eigen::MatrixXd locations_;
    std::vector<double> weights_;
    Draws scale_;
    double spread_of_settings_ = 0;
  };

  /// From those of the cells that are evidence; nothing if none is. `groups` has the group of each
  /// cell, unless it is empty.
  static std::optional<LifeRegression> of(std::span<const CellLife> cells,
                                          RegressionOptions options,
                                          std::span<const size_t> groups = {});

  const Regression& regression() const { return regression_; }

  /// The cells that ended far sooner than the scatter of the others allows.
  std::vector<std::string> early_failures() const;

  /// Gives a cell without a forecast the life that its conditions and its age suggest, with a note
  /// where the conditions are untested.
  void answer(CellLife& cell, double level) const;

  /// Of cells that are tested as these were, or will be. A group of the observations has its own
  /// scatter.
  Population population_of(std::span<const CellLife* const> cells,
                           std::optional<size_t> group) const;

 private:
  explicit LifeRegression(Regression regression) : regression_(std::move(regression)) {}

  /// Sorted draws of the logarithm of one cell's life, given that it has lasted so long.
  std::vector<double> log_lives(const Draws& location, double lasted) const;

  Regression regression_;
};

}  // namespace batteryrul::assessment
