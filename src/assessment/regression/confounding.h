#pragma once

#include "regression.h"

namespace batteryrul::assessment {

/// Which conditions a comparison of the regression's groups can be adjusted for.
class Adjustment {
 public:
  /// The regression must outlive it.
  explicit Adjustment(const Regression& regression);

  const std::vector<const Factor*>& adjusted() const { return adjusted_; }
  /// The names of the factors that are held equal.
  std::vector<std::string> adjusted_for() const;

  /// What makes a cell one of this one's group: the compared conditions, and those that a lot or a
  /// protocol is made of.
  data::Conditions defining(const data::Conditions& of_a_cell) const;

  /// The factors whose effect cannot be told from the difference between two groups that were both
  /// observed. None if it can.
  std::vector<std::string> confounders(size_t group, size_t base) const;

  /// The lots, operators and the like of which each of the two groups has its own one.
  std::vector<std::string> unshared_blocks(size_t group, size_t base) const;

 private:
  /// By how many times these columns raise the variance of the difference, less 1.
  double inflation(size_t group, size_t base, const std::vector<Eigen::Index>& columns) const;
  bool is_constant_within_groups(const Factor& factor) const;

  const Regression& regression_;
  std::vector<const Factor*> adjusted_;
  std::vector<const Factor*> defining_;
  std::vector<const Factor*> constant_blocks_;
  /// For each stress, the groups in which any cell has a value of it.
  std::map<std::string, std::set<size_t>> groups_with_stress_;
  /// Of the adjusted factors' terms: whose each is, their means in each group, and their products
  /// about those.
  std::vector<const Factor*> owners_;
  Eigen::MatrixXd means_;
  Eigen::MatrixXd within_;
  std::vector<double> counts_;
  std::vector<const Observation*> first_of_group_;
};

/// The other factors of the model that leave almost none of this one's variance.
std::vector<std::string> confounders_of(const Factor& factor, const Regression& regression);

}  // namespace batteryrul::assessment
