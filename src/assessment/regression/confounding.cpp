#include "confounding.h"

#include <Eigen/Cholesky>
#include <numeric>

#include "column_space.h"

namespace batteryrul::assessment {
namespace {

/// A variance that other factors raise so many times leaves nothing to claim.
constexpr double kMostInflation = 100;

std::string text_in(const Observation& observation, const Factor& factor) {
  const data::Condition* own = data::find_condition(observation.conditions, factor.name);
  return own != nullptr ? own->text : "";
}

}  // namespace

Adjustment::Adjustment(const Regression& regression) : regression_(regression) {
  const std::vector<Observation>& observations = regression.observations();
  const size_t groups = std::ranges::max(observations, {}, &Observation::group).group + 1;
  counts_.resize(groups);
  first_of_group_.resize(groups);
  for (const Observation& each : observations) {
    if (counts_[each.group]++ == 0) first_of_group_[each.group] = &each;
  }
  const bool of_protocols = std::ranges::count(regression.options().compared, data::kGroup) > 0;
  const bool of_lots = std::ranges::all_of(regression.factors(), [](const Factor& factor) {
    return !factor.is_compared || factor.role >= data::Role::kBlock;
  });
  for (const Factor& factor : regression.factors()) {
    const bool defines =
        factor.is_compared || ((of_protocols || (of_lots && factor.role != data::Role::kStress)) &&
                               is_constant_within_groups(factor));
    (defines ? defining_ : adjusted_).push_back(&factor);
  }
  for (const Factor& factor : regression.all_factors()) {
    if (factor.role == data::Role::kBlock && !factor.is_compared && !of_protocols &&
        factor.name != data::kGroup && is_constant_within_groups(factor))
      constant_blocks_.push_back(&factor);
    if (factor.is_compared || of_protocols ||
        !(data::is_test_temperature(factor.name) || data::tells_of_cycling(factor.name)))
      continue;
    std::set<size_t>& known = groups_with_stress_[factor.name];
    for (const Observation& each : observations) {
      if (!text_in(each, factor).empty()) known.insert(each.group);
    }
  }
  Eigen::MatrixXd terms(observations.size(), 0);
  for (const Factor* factor : adjusted_) {
    // Lots within a group are random effects, which widen its interval instead.
    if (factor->role == data::Role::kBlock) continue;
    const Eigen::MatrixXd own = factor->terms_of(observations);
    terms.conservativeResize(Eigen::NoChange, terms.cols() + own.cols());
    terms.rightCols(own.cols()) = own;
    owners_.insert(owners_.end(), own.cols(), factor);
  }
  means_ = Eigen::MatrixXd::Zero(groups, terms.cols());
  for (Eigen::Index i = 0; i < terms.rows(); ++i)
    means_.row(observations[i].group) += terms.row(i) / counts_[observations[i].group];
  for (Eigen::Index i = 0; i < terms.rows(); ++i) terms.row(i) -= means_.row(observations[i].group);
  within_ = terms.transpose() * terms;
}

bool Adjustment::is_constant_within_groups(const Factor& factor) const {
  return std::ranges::all_of(regression_.observations(), [&](const Observation& each) {
    return text_in(each, factor) == text_in(*first_of_group_[each.group], factor);
  });
}

std::vector<std::string> Adjustment::adjusted_for() const {
  std::vector<std::string> names;
  names.reserve(adjusted_.size());
  for (const Factor* factor : adjusted_) names.push_back(factor->name);
  return names;
}

data::Conditions Adjustment::defining(const data::Conditions& of_a_cell) const {
  data::Conditions conditions;
  for (const Factor* factor : defining_) {
    const data::Condition* own = data::find_condition(of_a_cell, factor->name);
    conditions.push_back(own != nullptr ? *own : data::Condition{factor->name, "", NAN});
  }
  return conditions;
}

double Adjustment::inflation(size_t group, size_t base,
                             const std::vector<Eigen::Index>& columns) const {
  constexpr double kRidge = 1e-9;
  const Eigen::VectorXd apart = (means_.row(group) - means_.row(base))(columns);
  Eigen::MatrixXd within = within_(columns, columns);
  within.diagonal().array() += kRidge;
  return apart.dot(within.ldlt().solve(apart)) / (1 / counts_[group] + 1 / counts_[base]);
}

std::vector<std::string> Adjustment::confounders(size_t group, size_t base) const {
  std::vector<std::string> alone = unshared_blocks(group, base);
  // Each supplier has lots of its own, but need not have had its own oven.
  std::erase_if(alone, [](const std::string& name) {
    return !data::has_word(name, "chamber oven cycler tester operator technician");
  });
  for (const auto& [name, known] : groups_with_stress_) {
    if (known.contains(group) != known.contains(base)) alone.push_back(name);
  }
  if (!alone.empty()) return alone;
  std::vector<Eigen::Index> all(owners_.size());
  std::iota(all.begin(), all.end(), 0);
  if (all.empty() || inflation(group, base, all) < kMostInflation) return {};
  std::vector<std::string> together;
  for (const Factor* factor : adjusted_) {
    std::vector<Eigen::Index> own = all;
    std::erase_if(own, [&](Eigen::Index column) { return owners_[column] != factor; });
    const double raised = own.empty() ? 0 : inflation(group, base, own);
    if (raised > 0) (raised >= kMostInflation ? alone : together).push_back(factor->name);
  }
  return alone.empty() ? together : alone;
}

std::vector<std::string> Adjustment::unshared_blocks(size_t group, size_t base) const {
  std::vector<std::string> names;
  for (const Factor* factor : constant_blocks_) {
    if (text_in(*first_of_group_[group], *factor) != text_in(*first_of_group_[base], *factor))
      names.push_back(factor->name);
  }
  return names;
}

std::vector<std::string> confounders_of(const Factor& factor, const Regression& regression) {
  const std::vector<Observation>& observations = regression.observations();
  const Eigen::MatrixXd own = factor.terms_of(observations);
  const auto leaves_little = [&](const ColumnSpace& space) {
    // Any contrast of a label's levels may be the one that is lost.
    ColumnSpace wider = space;
    return wider.add(own) < own.cols() ||
           kMostInflation * space.residuals(own).squaredNorm() < own.squaredNorm();
  };
  ColumnSpace mean_alone(own.rows());
  mean_alone.add(Eigen::VectorXd::Ones(own.rows()));
  ColumnSpace all = mean_alone;
  std::vector<std::string> alone;
  std::vector<std::string> together;
  for (const Factor& other : regression.factors()) {
    if (other.name == factor.name || other.role >= data::Role::kBlock) continue;
    const Eigen::MatrixXd terms = other.terms_of(observations);
    ColumnSpace one = mean_alone;
    one.add(terms);
    all.add(terms);
    (leaves_little(one) ? alone : together).push_back(other.name);
  }
  if (!leaves_little(all)) return {};
  return alone.empty() ? together : alone;
}

}  // namespace batteryrul::assessment
