#include "life_regression.h"

#include <boost/math/tools/roots.hpp>

#include "batteryrul/core/random.h"
#include "batteryrul/core/statistics.h"
#include "batteryrul/core/text.h"

namespace batteryrul::assessment {
namespace {

/// Two cells leave tails so long that their ends would overflow.
double age_of(double log_age) {
  constexpr double kLargestLog = 50;
  return std::exp(std::clamp(log_age, -kLargestLog, kLargestLog));
}

double sorted_quantile(const std::vector<double>& sorted, double share) {
  const double place = share * (sorted.size() - 1);
  const size_t below = std::min(static_cast<size_t>(place), sorted.size() - 2);
  return std::lerp(sorted[below], sorted[below + 1], place - below);
}

/// So that the doubt of Arrhenius's law far from the tests does not shorten a cool cell's answer.
data::Conditions at_tested_temperature(const data::Conditions& conditions,
                                       const Regression& regression) {
  data::Conditions changes;
  for (const Factor& factor : regression.all_factors()) {
    if (!factor.is_temperature) continue;
    if (regression.is_storage()) {
      changes.push_back(factor.levels[factor.levels.size() / 2]);
    } else if (factor.excess_of(conditions) > 0 && factor.coordinate_of(conditions) < 0) {
      changes.push_back(factor.levels.front());
    }
  }
  return changed(conditions, changes);
}

}  // namespace

std::optional<LifeRegression> LifeRegression::of(std::span<const CellLife> cells,
                                                 RegressionOptions options,
                                                 std::span<const size_t> groups) {
  std::vector<Observation> observations;
  for (size_t i = 0; i < cells.size(); ++i) {
    const CellLife& cell = cells[i];
    const LifeDistribution life = cell.is_censored() ? LifeDistribution(cell.lasted) : cell.life;
    if (!cell.is_evidence || !(life.at_score(0) > 0)) continue;
    observations.push_back({cell.name, cell.conditions, life.logarithm(), cell.is_censored(),
                            groups.empty() ? 0 : groups[i]});
  }
  if (observations.empty()) return std::nullopt;
  return LifeRegression({std::move(observations), std::move(options)});
}

std::vector<std::string> LifeRegression::early_failures() const {
  constexpr size_t kFewestCells = 4;
  constexpr double kDeviations = 6;
  constexpr double kDeviationsPerMad = 1.4826;
  const std::vector<Observation>& observations = regression_.observations();
  if (observations.size() < kFewestCells) return {};
  const Eigen::VectorXd& residuals = regression_.residuals();
  const Eigen::ArrayXd gaps = residuals.array() - median({residuals.begin(), residuals.end()});
  const Eigen::ArrayXd sizes = gaps.abs();
  const double limit = std::max(
      std::numbers::ln2, kDeviations * kDeviationsPerMad * median({sizes.begin(), sizes.end()}));
  std::vector<std::string> names;
  for (Eigen::Index i = 0; i < gaps.size(); ++i) {
    if (gaps[i] < -limit && !observations[i].is_censored) names.push_back(observations[i].name);
  }
  return names;
}

std::vector<double> LifeRegression::log_lives(const Draws& location, double lasted) const {
  constexpr Eigen::Index kMostDraws = 2000;
  const Draws scale = regression_.scale_of();
  std::vector<double> lives(std::min(location.size() - 1, kMostDraws));
  for (Eigen::Index i = 1; i <= std::ssize(lives); ++i) {
    // Multiples of the golden ratio spread evenly, and owe nothing to the order of the draws.
    const double uniform = std::fmod(i * std::numbers::phi, 1);
    const double bound = (std::log(lasted) - location[i]) / scale[i];
    lives[i - 1] = location[i] + scale[i] * regression_.options().errors.draw_above(bound, uniform);
  }
  std::ranges::sort(lives);
  return lives;
}

void LifeRegression::answer(CellLife& cell, double level) const {
  if (regression_.is_wholly_censored()) {
    cell.notes.emplace_back("no answer: no tested cell has a life to go by");
    return;
  }
  std::vector<std::string> outside;
  for (const Factor& factor : regression_.all_factors()) {
    if ((factor.role <= data::Role::kDesign || factor.is_compared) &&
        factor.excess_of(cell.conditions) > 0)
      outside.push_back(factor.name);
  }
  if (!outside.empty())
    cell.notes.push_back("outside the range tested in " + join(outside, " and "));
  const Draws location = regression_.planned_location_at(cell.conditions);
  const std::vector<double> lives = log_lives(location, cell.lasted);
  cell.life = LifeDistribution([&](double score) {
    return std::max(age_of(sorted_quantile(lives, eval::normal_share(score))), cell.lasted);
  });
  const double reach = eval::normal_score((1 + level) / 2);
  const std::vector<double> within = log_lives(
      regression_.planned_location_at(at_tested_temperature(cell.conditions, regression_)), 0);
  const double spread = (sorted_quantile(within, eval::normal_share(1)) -
                         sorted_quantile(within, eval::normal_share(-1))) /
                        2;
  const double median =
      location[0] + regression_.scale_of()[0] * regression_.options().errors.at_survival(0.5);
  // As for a running cell, the answer keeps the error in percent of life least.
  const double life = age_of(cell.lasted > 0 ? sorted_quantile(lives, 0.5)
                                             : median - spread * std::min(spread, reach / 2));
  cell.end = {life, cell.life.at_score(-reach), cell.life.at_score(reach)};
  cell.end.value = std::clamp(life, cell.end.lower, cell.end.upper);
}

LifeRegression::Population LifeRegression::population_of(std::span<const CellLife* const> cells,
                                                         std::optional<size_t> group) const {
  constexpr size_t kMostCells = 200;
  std::map<std::string, std::pair<const CellLife*, double>> settings;
  const std::vector<size_t> some = spread_evenly(cells.size(), kMostCells);
  for (const size_t i : some) {
    auto& [cell, weight] = settings[regression_.setting_of(cells[i]->conditions)];
    cell = cells[i];
    weight += 1.0 / some.size();
  }
  Population population;
  population.errors_ = regression_.options().errors;
  population.scale_ = regression_.scale_of(group);
  population.locations_.resize(std::ssize(settings), population.scale_.size());
  for (const auto& [setting, own] : settings) {
    const data::Conditions& conditions = own.first->conditions;
    population.locations_.row(std::ssize(population.weights_)) =
        group ? regression_.location_at(conditions) : regression_.planned_location_at(conditions);
    population.weights_.push_back(own.second);
  }
  if (group && settings.size() > 1) population.doubt_mix(std::ssize(some), *group);
  return population;
}

// The settings of a group are a sample too, so their mean and spread get the doubt of one.
void LifeRegression::Population::doubt_mix(int64_t cells, uint64_t seed) {
  const Eigen::Map<const Eigen::VectorXd> weights(weights_.data(), std::ssize(weights_));
  Random random(seed);
  for (Eigen::Index draw = 0; draw < locations_.cols(); ++draw) {
    const double centre = weights.dot(locations_.col(draw));
    const Eigen::VectorXd gaps = locations_.col(draw).array() - centre;
    const double spread = std::sqrt(weights.dot(gaps.cwiseAbs2()));
    if (draw == 0) {
      spread_of_settings_ = spread;
      continue;
    }
    double squares = 0;
    for (int64_t i = 1; i < cells; ++i) squares += std::pow(random.normal(), 2);
    locations_.col(draw) = (gaps * std::sqrt(cells / squares)).array() + centre +
                           random.normal() * spread / std::sqrt(squares);
  }
}

double LifeRegression::Population::share_lasting(double log_age, Eigen::Index draw) const {
  double share = 0;
  for (Eigen::Index i = 0; i < locations_.rows(); ++i)
    share += weights_[i] * errors_.survival((log_age - locations_(i, draw)) / scale_[draw]);
  return std::min(share, 1.0);
}

Draws LifeRegression::Population::share_lasting(double age) const {
  Draws shares(scale_.size());
  for (Eigen::Index draw = 0; draw < shares.size(); ++draw)
    shares[draw] = share_lasting(std::log(age), draw);
  return shares;
}

Draws LifeRegression::Population::age_at_share(double share) const {
  constexpr double kCloseEnough = 1e-4;
  const double z = errors_.at_survival(1 - share);
  Draws ages(scale_.size());
  for (Eigen::Index draw = 0; draw < ages.size(); ++draw) {
    // The whole lies between its shortest-lived setting and its longest-lived one.
    std::pair bounds(locations_.col(draw).minCoeff() + z * scale_[draw],
                     locations_.col(draw).maxCoeff() + z * scale_[draw]);
    const auto excess = [&](double log_age) { return share_lasting(log_age, draw) - (1 - share); };
    const auto is_close = [](double low, double high) { return high - low < kCloseEnough; };
    if (!is_close(bounds.first, bounds.second)) {
      uintmax_t steps = 50;
      bounds = boost::math::tools::toms748_solve(
          excess, bounds.first, bounds.second, std::max(excess(bounds.first), 0.0),
          std::min(excess(bounds.second), 0.0), is_close, steps);
    }
    ages[draw] = age_of((bounds.first + bounds.second) / 2);
  }
  return ages;
}

}  // namespace batteryrul::assessment
