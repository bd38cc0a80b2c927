#include "model_selection.h"

#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/fisher_f.hpp>
#include <map>

#include "batteryrul/core/random.h"
#include "column_space.h"
#include "error_distribution.h"

namespace batteryrul::assessment {
namespace {

using data::Role;

constexpr double kSignificance = 0.05;
/// For masses, operators and the like, of which a table may have many that do nothing.
constexpr double kStrictSignificance = 0.01;

/// Least squares on the medians of the observations that are not censored.
class WorkingFit {
 public:
  explicit WorkingFit(std::span<const Observation> observations) {
    std::ranges::copy_if(observations, std::back_inserter(observations_),
                         [](const Observation& each) { return !each.is_censored; });
    values_ = medians_of(observations_);
    space_ = ColumnSpace(values_.size());
    space_.add(Eigen::VectorXd::Ones(values_.size()));
  }

  const std::vector<Observation>& observations() const { return observations_; }
  Eigen::Index rank() const { return space_.rank(); }
  Eigen::Index degrees() const { return values_.size() - space_.rank(); }
  Eigen::VectorXd residuals() const { return space_.residuals(values_); }
  void add(const Factor& factor) { space_.add(factor.terms_of(observations_)); }

  /// The same with each parabola that is significant, as its bend would drown other effects.
  WorkingFit with_parabolas(const std::vector<Factor>& factors) const {
    WorkingFit bent = *this;
    for (const Factor& factor : factors) {
      if (!factor.is_numeric) continue;
      const Eigen::MatrixXd squares = factor.terms_of(observations_).cwiseAbs2();
      if (bent.chance_of(squares) < kSignificance) bent.space_.add(squares);
    }
    return bent;
  }

  /// The p-value of the F test that these columns add nothing.
  double chance_of(const Eigen::MatrixXd& columns) const {
    ColumnSpace wider = space_;
    const Eigen::Index more = wider.add(columns);
    return chance_of(wider.residuals(values_).squaredNorm(), degrees() - more);
  }

  /// The same for a wider model, by what that leaves.
  double chance_of(double squares_left, Eigen::Index degrees_left) const {
    constexpr double kRounding = 1e-12;
    const Eigen::Index more = degrees() - degrees_left;
    if (more <= 0 || degrees_left <= 0) return 1;
    const double gain = std::max(residuals().squaredNorm() - squares_left, 0.0);
    return cdf(complement(boost::math::fisher_f(more, degrees_left),
                          gain / more / (squares_left / degrees_left + kRounding)));
  }

  /// The share of a factor's variance that the columns so far explain.
  double overlap_with(const Factor& factor) const {
    const Eigen::MatrixXd terms = factor.terms_of(observations_);
    const double total = (terms.rowwise() - terms.colwise().mean()).squaredNorm();
    return total > 0 ? 1 - space_.residuals(terms).squaredNorm() / total : 0;
  }

 private:
  std::vector<Observation> observations_;
  Eigen::VectorXd values_;
  ColumnSpace space_{0};
};

/// With each censored value drawn from a straight fit, by stochastic EM. The failures alone are cut
/// off at the end of the test, which would look like a lack of fit.
std::vector<Observation> completed(std::span<const Observation> observations,
                                   const std::vector<Factor>& factors) {
  constexpr int kRounds = 30;
  std::vector<Observation> all(observations.begin(), observations.end());
  const Eigen::Index count = std::ssize(all);
  if (std::ranges::none_of(all, &Observation::is_censored)) return all;
  WorkingFit failures(observations);
  ColumnSpace space(count);
  space.add(Eigen::VectorXd::Ones(count));
  for (const Factor& factor : factors) {
    if (!factor.varies() || (!factor.is_compared && factor.role > Role::kDesign)) continue;
    space.add(factor.terms_of(observations));
    failures.add(factor);
  }
  if (failures.rank() < space.rank() || failures.degrees() < space.rank()) return all;
  const Eigen::VectorXd bounds = medians_of(observations);
  Eigen::VectorXd values = bounds;
  for (int round = 0; round < kRounds; ++round) {
    const Eigen::VectorXd residuals = space.residuals(values);
    const double scale = std::max(residuals.norm() / std::sqrt(count - space.rank()), 1e-9);
    Random random(0);
    for (Eigen::Index i = 0; i < count; ++i) {
      if (!all[i].is_censored) continue;
      const double location = values[i] - residuals[i];
      const double bound = (bounds[i] - location) / scale;
      values[i] = location + scale * ErrorDistribution().draw_above(bound, random.uniform());
    }
  }
  for (Eigen::Index i = 0; i < count; ++i) {
    if (std::exchange(all[i].is_censored, false)) all[i].value = LifeDistribution(values[i]);
  }
  return all;
}

double significance_for(const Factor& factor) {
  return factor.role == Role::kDesign || data::has_word(factor.name, "lot batch")
             ? kSignificance
             : kStrictSignificance;
}

/// Moves factors from `candidates` to `chosen`.
void select_forward(WorkingFit fit, std::vector<Factor>& candidates, std::vector<Factor>& chosen) {
  constexpr double kMuchOverlap = 0.5;
  // Leaving out one that goes with the others would credit them with its effect, even where that
  // is too unsure to be significant. Belloni et al. 2014, doi:10.1093/restud/rdt044.
  const bool has_room = fit.degrees() >= fit.rank();
  const auto confounders =
      std::stable_partition(candidates.begin(), candidates.end(), [&](const Factor& factor) {
        const double overlap = factor.role == Role::kDesign ? fit.overlap_with(factor) : 0;
        return overlap <= (has_room ? kMuchOverlap : 1 - 1e-9);
      });
  for (const Factor& factor : std::span(confounders, candidates.end()))
    fit.add(chosen.emplace_back(factor));
  candidates.erase(confounders, candidates.end());
  while (!candidates.empty()) {
    std::vector<double> margins;
    margins.reserve(candidates.size());
    for (const Factor& factor : candidates)
      margins.push_back(fit.chance_of(factor.terms_of(fit.observations())) /
                        significance_for(factor));
    const auto best = std::ranges::min_element(margins);
    if (*best >= 1) return;
    fit.add(chosen.emplace_back(candidates[best - margins.begin()]));
    candidates.erase(candidates.begin() + (best - margins.begin()));
  }
}

/// Against the scatter of replicates, and against parabolas and products.
bool lacks_fit(const WorkingFit& fit, const Design& linear) {
  constexpr size_t kMostCrossed = 8;
  std::map<std::string, std::vector<double>> replicates;
  for (const Observation& each : fit.observations())
    replicates[linear.setting_of(each.conditions)].push_back(each.value.at_score(0));
  double pure_error = 0;
  for (const auto& [setting, values] : replicates) {
    const Eigen::Map<const Eigen::ArrayXd> own(values.data(), std::ssize(values));
    pure_error += (own - own.mean()).square().sum();
  }
  if (fit.chance_of(pure_error, std::ssize(fit.observations()) - std::ssize(replicates)) <
      kSignificance)
    return true;
  std::vector<Eigen::ArrayXd> numbers;
  for (const Factor& factor : linear.factors()) {
    if (factor.is_numeric && numbers.size() < kMostCrossed)
      numbers.emplace_back(factor.terms_of(fit.observations()).col(0));
  }
  const Eigen::Index count = std::ssize(numbers);
  Eigen::MatrixXd squares(fit.observations().size(), count);
  Eigen::MatrixXd products(fit.observations().size(), count * (count - 1) / 2);
  for (Eigen::Index i = 0, next = 0; i < count; ++i) {
    squares.col(i) = numbers[i].square();
    for (Eigen::Index j = 0; j < i; ++j) products.col(next++) = numbers[i] * numbers[j];
  }
  return std::min(fit.chance_of(squares), fit.chance_of(products)) < kSignificance;
}

/// By Bartlett's test on the residuals.
bool has_unequal_scatter(const WorkingFit& fit) {
  constexpr size_t kMostGroups = 12;
  constexpr double kRounding = 1e-12;
  const Eigen::VectorXd residuals = fit.residuals();
  std::map<size_t, std::pair<double, double>> groups;
  for (Eigen::Index i = 0; i < residuals.size(); ++i) {
    auto& [count, squares] = groups[fit.observations()[i].group];
    ++count;
    squares += residuals[i] * residuals[i] + kRounding;
  }
  if (groups.empty() || groups.rbegin()->first >= kMostGroups) return false;
  const double share_left =
      static_cast<double>(fit.degrees()) / (residuals.size() - std::ssize(groups));
  std::erase_if(groups, [](const auto& group) { return group.second.first < 3; });
  if (groups.size() < 2 || fit.degrees() < 2 * std::ssize(groups)) return false;
  double degrees = 0;
  double squares = 0;
  double statistic = 0;
  double inverses = 0;
  for (const auto& [group, sums] : groups) {
    const double own = (sums.first - 1) * std::min(share_left, 1.0);
    degrees += own;
    squares += sums.second;
    statistic -= own * std::log(sums.second / own);
    inverses += 1 / own;
  }
  const double others = groups.size() - 1.0;
  statistic = (statistic + degrees * std::log(squares / degrees)) /
              (1 + (inverses - 1 / degrees) / (3 * others));
  return cdf(complement(boost::math::chi_squared(others), std::max(statistic, 0.0))) <
         kStrictSignificance;
}

/// Whether least squares can estimate every coefficient, and leaves enough to judge them by.
bool can_be_estimated(std::span<const Observation> observations, const Design& linear) {
  const std::vector<Factor>& factors = linear.factors();
  const Eigen::MatrixXd rows = linear.rows_of(observations);
  const Eigen::Index numbers = std::ranges::count(factors, true, &Factor::is_numeric);
  // Groups that several columns make need their products.
  return std::ranges::count(factors, true, &Factor::is_compared) <= 1 &&
         std::ranges::none_of(factors,
                              [&](const Factor& factor) {
                                return Design::is_left_to_settings(factor, factors.size());
                              }) &&
         ColumnSpace(rows.rows()).add(rows) == rows.cols() &&
         rows.rows() - rows.cols() >= std::max<Eigen::Index>(1, numbers * numbers);
}

}  // namespace

SelectedModel select_model(std::span<const Observation> observations,
                           const std::vector<Factor>& factors, bool is_storage) {
  WorkingFit fit(completed(observations, factors));
  std::vector<Factor> chosen;
  std::vector<Factor> candidates;
  for (const Factor& factor : factors) {
    if (!factor.varies()) continue;
    if (factor.is_compared || factor.role == Role::kStress) {
      chosen.push_back(factor);
    } else if (factor.role != Role::kIdentifier && factor.name != data::kGroup) {
      candidates.push_back(factor);
    }
  }
  // A flexible design has room for the curves of only a few.
  std::map<std::string, double> chances;
  for (const Factor& factor : chosen) {
    chances[factor.name] = factor.is_compared || factor.is_temperature
                               ? 0
                               : fit.chance_of(factor.terms_of(fit.observations()));
  }
  std::ranges::stable_sort(chosen, {}, [&](const Factor& factor) { return chances[factor.name]; });
  for (const Factor& factor : chosen) fit.add(factor);
  const size_t forced = chosen.size();
  select_forward(fit.with_parabolas(chosen), candidates, chosen);
  for (const Factor& factor : std::span(chosen).subspan(forced)) fit.add(factor);

  Design linear(observations, chosen, Design::Form::kLinear, is_storage);
  const bool is_unequal = has_unequal_scatter(fit);
  if (!is_unequal && can_be_estimated(observations, linear) && !lacks_fit(fit, linear))
    return {std::move(linear)};
  // A flexible design shrinks what does nothing, and may find what acts only together with others.
  std::ranges::copy_if(candidates, std::back_inserter(chosen), [](const Factor& factor) {
    return factor.role == Role::kDesign && factor.is_numeric;
  });
  return {{observations, std::move(chosen), Design::Form::kFlexible, is_storage}, is_unequal};
}

}  // namespace batteryrul::assessment
