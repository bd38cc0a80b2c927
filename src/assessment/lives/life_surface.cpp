#include "life_surface.h"

#include <Eigen/Cholesky>

#include "batteryrul/core/random.h"
#include "batteryrul/core/statistics.h"
#include "batteryrul/core/text.h"
#include "eval/distributions.h"
#include "life/answering/places.h"

namespace batteryrul::assessment {
namespace surface {

using Kind = life::Place::Kind;

/// The cells that were tested at one place.
struct Site {
  life::Place place;
  /// Their mean log life, and how unsure the model leaves that.
  double centre = 0;
  double doubt = 0;
  double cells = 0;
};

/// A parabola within the usual range of a condition, which goes on as a line.
double bend(double x) {
  constexpr double kRange = 2;
  return (std::abs(x) < kRange ? x * x : kRange * (2 * std::abs(x) - kRange)) - 1;
}

/// The covariance of log lives between places.
class Kernel {
 public:
  Kernel(size_t axes, double spread) {
    const double share = 1 / std::sqrt(std::max<double>(axes, 1));
    usual_ = {0.7 * spread, 0.2 * spread};
    for (size_t i = 0; i < axes; ++i)
      usual_.insert(usual_.end(), {share * spread / 2, share * spread / 2, share / 2});
    for (double& setting : usual_) setting = std::log(setting);
    settings_ = usual_;
    update();
  }

  /// A step that leaves the prior as it is, so that only the data decide whether it is taken.
  Kernel moved(Random& random) const {
    constexpr double kPriorSpread = 1.0;
    constexpr double kStep = 0.6;
    constexpr int kMovedAtOnce = 3;
    Kernel next = *this;
    for (int move = 0; move < kMovedAtOnce; ++move) {
      const size_t i = random.below(usual_.size());
      next.settings_[i] = usual_[i] +
                          std::sqrt(1 - kStep * kStep) * (next.settings_[i] - usual_[i]) +
                          random.normal(0, kStep * kPriorSpread);
    }
    next.update();
    return next;
  }

  double between(const life::Place& a, const life::Place& b) const {
    constexpr double kOfTheMean = 4;
    constexpr double kOfOtherLabels = 2;
    constexpr double kPaceOfACurve = 0.5;
    constexpr double kShareOfAParabola = 0.2;
    double sum = kOfTheMean;
    double distance = 0;
    for (size_t i = 0; i < a.coordinates.size(); ++i) {
      const double* effect = &variances_[2 + 3 * i];
      const Kind kind = a.coordinates[i].kind;
      if (kind == Kind::kConstant) continue;
      const double gap_value = kind == Kind::kNumber ? 0 : -2;
      const double x = std::isnan(a.coordinates[i].value) ? gap_value : a.coordinates[i].value;
      const double y = std::isnan(b.coordinates[i].value) ? gap_value : b.coordinates[i].value;
      const double apart = kind == Kind::kNumber ? (x - y) * (x - y) : x != y ? kOfOtherLabels : 0;
      sum += kind == Kind::kNumber
                 ? effect[0] * x * y + effect[1] * (1 / (1 + apart * kPaceOfACurve) +
                                                    kShareOfAParabola * bend(x) * bend(y))
             : x == y ? effect[0] + effect[1]
                      : 0;
      distance += effect[2] * apart;
    }
    const double reach = std::sqrt(3 * distance);
    return sum + variances_[0] * (1 + reach) * std::exp(-reach);
  }

  /// What sets a place apart, however near the others are.
  double roughness() const { return variances_[1]; }

 private:
  void update() {
    variances_.clear();
    for (const double setting : settings_) variances_.push_back(std::exp(2 * setting));
  }

  /// Logarithms, with normal priors: the size of the joint effect and the roughness, and for each
  /// axis the sizes of a trend and of a curve in it alone, and how fast the joint effect varies.
  std::vector<double> usual_;
  std::vector<double> settings_;
  std::vector<double> variances_;
};

/// One kernel, conditioned on the sites.
struct Posterior {
  Posterior(Kernel of_kernel, std::span<const Site> sites, double scatter)
      : kernel(std::move(of_kernel)) {
    const int64_t count = std::ssize(sites);
    Eigen::MatrixXd covariance(count, count);
    Eigen::VectorXd centres(count);
    for (int64_t i = 0; i < count; ++i) {
      for (int64_t j = 0; j <= i; ++j)
        covariance(i, j) = kernel.between(sites[i].place, sites[j].place);
      covariance(i, i) += kernel.roughness() + sites[i].doubt + scatter / sites[i].cells;
      centres[i] = sites[i].centre;
    }
    factor.compute(covariance);
    weights = factor.solve(centres);
    log_likelihood = -centres.dot(weights) / 2 - factor.matrixLLT().diagonal().array().log().sum();
  }

  Kernel kernel;
  Eigen::LLT<Eigen::MatrixXd> factor;
  Eigen::VectorXd weights;
  double log_likelihood;
};

std::vector<const data::Conditions*> tested_conditions(std::span<const CellLife> cells) {
  std::vector<const data::Conditions*> all;
  for (const CellLife& cell : cells) {
    if (cell.is_evidence && cell.end.value > 0) all.push_back(&cell.conditions);
  }
  return all;
}

std::vector<float> key_of(const life::Place& place) {
  std::vector<float> key;
  key.reserve(place.coordinates.size());
  for (const auto& [value, kind] : place.coordinates)
    key.push_back(std::isnan(value) ? INFINITY : value);
  return key;
}

}  // namespace surface

using surface::Kind, surface::Posterior, surface::Site;

struct LifeSurface::Fit {
  explicit Fit(std::span<const CellLife> cells) : map(surface::tested_conditions(cells)) {
    gather_sites(cells);
    if (sites.empty()) return;
    std::vector<double> centres;
    for (const Site& site : sites) centres.push_back(site.centre);
    level = mean(centres);
    for (Site& site : sites) site.centre -= level;
    // A few sites say little of how much life may vary.
    constexpr double kUsualSpread = 0.4;
    constexpr double kSitesThatItIsWorth = 2;
    const double share = sites.size() / (sites.size() + kSitesThatItIsWorth);
    sample_kernels(std::sqrt(
        std::lerp(kUsualSpread * kUsualSpread, std::pow(standard_deviation(centres), 2), share)));
  }

  void gather_sites(std::span<const CellLife> cells) {
    constexpr size_t kMostSites = 100;
    constexpr double kUsualScatter = 0.1;
    std::map<std::vector<float>, std::vector<const CellLife*>> by_place;
    for (const CellLife& cell : cells) {
      if (cell.is_evidence && cell.end.value > 0)
        by_place[surface::key_of(map.place_of(cell.conditions))].push_back(&cell);
    }
    double squares = kUsualScatter * kUsualScatter;
    double degrees = 1;
    for (const auto& [key, own] : by_place) {
      Site site{.place = map.place_of(own.front()->conditions), .cells = 1.0 * own.size()};
      std::vector<double> logs;
      for (const CellLife* cell : own) {
        logs.push_back(std::log(cell->life.at_score(0)));
        site.doubt += std::pow(std::log(cell->life.at_score(1)) - logs.back(), 2) / site.cells;
      }
      site.centre = mean(logs);
      squares += std::pow(standard_deviation(logs), 2) * site.cells;
      degrees += site.cells - 1;
      all_places.push_back(site.place);
      sites.push_back(std::move(site));
    }
    scatter = squares / degrees;
    std::vector<Site> some;
    for (const size_t i : spread_evenly(sites.size(), kMostSites)) some.push_back(sites[i]);
    sites = std::move(some);
  }

  void sample_kernels(double spread) {
    constexpr int kWarmUp = 300;
    constexpr int kKernels = 30;
    constexpr int kStepsBetween = 30;
    Random random(0);
    Posterior current({map.axes().size(), spread}, sites, scatter);
    for (int step = -kWarmUp; step < kKernels * kStepsBetween; ++step) {
      Posterior next(current.kernel.moved(random), sites, scatter);
      if (std::log(random.uniform()) < next.log_likelihood - current.log_likelihood)
        current = std::move(next);
      if (step >= 0 && step % kStepsBetween == 0) posteriors.push_back(current);
    }
  }

  /// The mean and the variance of one cell's log life.
  std::pair<double, double> at(const life::Place& place) const {
    std::vector<double> centres;
    double variance = scatter;
    Eigen::VectorXd links(sites.size());
    for (const Posterior& each : posteriors) {
      for (int64_t i = 0; i < links.size(); ++i)
        links[i] = each.kernel.between(place, sites[i].place);
      centres.push_back(links.dot(each.weights));
      variance += (each.kernel.between(place, place) + each.kernel.roughness() -
                   each.factor.matrixL().solve(links).squaredNorm()) /
                  posteriors.size();
    }
    return {level + mean(centres), variance + std::pow(standard_deviation(centres), 2)};
  }

  /// How far a coordinate lies outside those that were tested, in their standard deviations.
  double excess(const life::Place& place, size_t axis) const {
    const auto [value, kind] = place.coordinates[axis];
    if (kind != Kind::kNumber) return value < 0 ? 2 : 0;
    double below = INFINITY;
    double above = INFINITY;
    for (const life::Place& tested : all_places) {
      below = std::fmin(below, tested.coordinates[axis].value - value);
      above = std::fmin(above, value - tested.coordinates[axis].value);
    }
    return std::isnan(value) ? 0 : std::max({below, above, 0.0});
  }

  life::ConditionMap map;
  std::vector<Site> sites;
  std::vector<life::Place> all_places;
  /// The mean log life, and the variance between replicates.
  double level = 0;
  double scatter = 0;
  std::vector<Posterior> posteriors;
};

LifeSurface::LifeSurface(std::span<const CellLife> cells) : fit_(std::make_shared<Fit>(cells)) {}

void LifeSurface::answer(CellLife& cell, double level) const {
  // For each standard deviation by which a condition is untested.
  constexpr double kSpreadOutside = 0.2;
  constexpr double kWidestSpread = 2;
  constexpr double kFarthestTrend = 1.5;
  if (fit_->sites.empty()) {
    cell.notes.emplace_back("no answer: no tested cell has a life to go by");
    return;
  }
  life::Place place = fit_->map.place_of(cell.conditions);
  double untested = 0;
  std::vector<std::string> outside;
  for (size_t axis = 0; axis < place.coordinates.size(); ++axis) {
    const double excess = fit_->excess(place, axis);
    if (excess > 0) outside.push_back(fit_->map.axes()[axis].name);
    untested += std::pow(kSpreadOutside * excess, 2);
    // No trend is followed for ever.
    auto& [value, kind] = place.coordinates[axis];
    if (kind == Kind::kNumber && excess > kFarthestTrend) {
      value -= static_cast<float>(std::copysign(excess - kFarthestTrend, value));
      untested += excess - kFarthestTrend;
    }
  }
  const auto [centre, within] = fit_->at(place);
  const double variance = within + untested;
  if (!outside.empty())
    cell.notes.push_back("outside the range tested in " + join(outside, " and "));
  const double spread = std::min(std::sqrt(variance), kWidestSpread);
  cell.life = LifeDistribution([&, middle = centre](double score) {
    return std::max(std::exp(middle + spread * score), cell.lasted);
  });
  const double reach = eval::normal_score((1 + level) / 2);
  // As for a running cell, the answer keeps the error in percent of life least.
  cell.end = {cell.life.at_score(-std::min(std::sqrt(within), reach / 2)),
              cell.life.at_score(-reach), cell.life.at_score(reach)};
}

}  // namespace batteryrul::assessment
