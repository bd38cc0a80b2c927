#pragma once

#include "data/conditions/roles.h"
#include "observation.h"

namespace batteryrul::assessment {

/// A condition as a regression sees it.
struct Factor {
  /// One for each condition that any observation has. `compared` names those that make the groups.
  static std::vector<Factor> all_of(std::span<const Observation> observations,
                                    const std::vector<std::string>& compared);

  bool varies() const { return levels.size() > 1; }

  /// Of a number, in standard deviations from the mean of those tested, and 0 for a gap. That of a
  /// temperature follows -1/T, so that a straight line is Arrhenius's law, and that of a rate its
  /// logarithm, for the inverse power law.
  double coordinate_of(const data::Conditions& conditions) const;
  double coordinate_at(double number) const;
  /// How far the conditions lie outside those tested, in standard deviations. It is infinite for a
  /// new label, and for a new value of what never varied.
  double excess_of(const data::Conditions& conditions) const;

  /// The coordinate, or an indicator for each level but the first. All have a mean of 0, which is
  /// what an unknown level gets.
  Eigen::RowVectorXd terms_of(const data::Conditions& conditions) const;
  Eigen::MatrixXd terms_of(std::span<const Observation> observations) const;

  std::string name;
  data::Role role;
  bool is_compared = false;
  bool is_numeric = false;
  bool is_temperature = false;
  bool is_rate = false;
  /// The values that were tested, numbers in rising order. Among labels a gap is one too.
  std::vector<data::Condition> levels;
  /// The share of the observations at each level.
  std::vector<double> shares;
  double centre = 0;
  double spread = 1;
};

}  // namespace batteryrul::assessment
