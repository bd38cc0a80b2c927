#include "multiple_comparison.h"

#include "batteryrul/core/statistics.h"

namespace batteryrul::assessment {

MultipleComparison::MultipleComparison(const std::vector<Draws>& means, double level)
    : estimates_(means.size()), medians_(means.size()) {
  constexpr double kMostPairsInAll = 2e8;
  constexpr Eigen::Index kFewestDraws = 200;
  const Eigen::Index count = std::ssize(means);
  const Eigen::Index draws =
      std::min(means.front().size() - 1,
               std::max<Eigen::Index>(kFewestDraws, kMostPairsInAll / count / count));
  deviations_.resize(draws, count);
  for (Eigen::Index i = 0; i < count; ++i) {
    estimates_[i] = means[i][0];
    deviations_.col(i) = means[i].tail(draws);
  }
  // What all have in common is no difference, and may be far larger than any.
  deviations_.colwise() -= Eigen::VectorXd(deviations_.col(0));
  for (Eigen::Index i = 0; i < count; ++i) {
    medians_[i] = median({deviations_.col(i).begin(), deviations_.col(i).end()});
    deviations_.col(i).array() -= medians_[i];
  }
  spreads_ = Eigen::MatrixXd::Zero(count, count);
  Eigen::ArrayXd largest = Eigen::ArrayXd::Zero(draws);
  Eigen::ArrayXd apart(draws);
  for (Eigen::Index i = 0; i < count; ++i) {
    for (Eigen::Index j = 0; j < i; ++j) {
      // With few cells the draws have no variance, but their mean distance serves as well.
      apart = (deviations_.col(i) - deviations_.col(j)).array().abs();
      spreads_(i, j) = spreads_(j, i) = apart.mean();
      if (spreads_(i, j) > 0) largest = largest.max(apart / spreads_(i, j));
    }
  }
  reach_ = quantile({largest.begin(), largest.end()}, level);
}

Range MultipleComparison::difference(size_t own, size_t base) const {
  const double estimate = estimates_[own] - estimates_[base];
  const double centre = medians_[own] - medians_[base];
  const double reach = reach_ * spreads_(own, base);
  return {estimate, std::min(centre - reach, estimate), std::max(centre + reach, estimate)};
}

std::vector<double> MultipleComparison::chances_of_being_largest(
    const std::vector<bool>& takes_part) const {
  std::vector<double> chances(takes_part.size());
  Eigen::RowVectorXd centres = medians_;
  for (size_t i = 0; i < takes_part.size(); ++i) {
    if (!takes_part[i]) std::tie(centres[i], chances[i]) = std::pair(-INFINITY, NAN);
  }
  for (const auto& draw : deviations_.rowwise()) {
    Eigen::Index best = 0;
    (draw + centres).maxCoeff(&best);
    ++chances[best];
  }
  for (double& chance : chances) chance /= deviations_.rows();
  return chances;
}

}  // namespace batteryrul::assessment
