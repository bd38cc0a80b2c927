#include "batteryrul/tuning/sampler.h"

#include <numeric>
#include <set>

#include "batteryrul/core/statistics.h"
#include "gaussian_process.h"

namespace batteryrul::tuning {
namespace {

using State = Observation::State;

constexpr size_t kRandomTrialsFirst = 10;
constexpr int kFewestToFit = 3;
// Fitting takes the cube of this.
constexpr size_t kMostFittedTrials = 200;
constexpr int kRandomCandidates = 1000;
constexpr size_t kClimbs = 4;
constexpr int kStepsPerClimb = 120;

std::optional<Point> untried_random_point(const Space& space, const std::set<Point>& tried,
                                          Random& random) {
  for (int attempt = 0; attempt < 100 * kRandomCandidates; ++attempt) {
    Point point = space.random_point(random);
    if (!tried.contains(point)) return point;
  }
  return std::nullopt;
}

/// Standardised, after a logarithm that keeps a few dreadful scores from flattening the good ones.
/// A pruned trial counts as poor, and a failed one as the worst.
std::vector<double> warped_scores(const std::vector<Observation>& ended) {
  std::vector<double> finished;
  for (const Observation& each : ended) {
    if (each.state == State::kFinished) finished.push_back(each.score);
  }
  const double best = std::ranges::min(finished);
  const double usual = std::max(median(finished) - best, 1e-12);
  std::vector<double> scores;
  for (const Observation& each : ended) {
    const double score = each.state == State::kFinished
                             ? each.score
                             : quantile(finished, each.state == State::kPruned ? 0.9 : 1);
    scores.push_back(std::log(score - best + usual));
  }
  const double centre = mean(scores);
  const double spread = std::max(standard_deviation(scores), 1e-12);
  for (double& score : scores) score = (score - centre) / spread;
  return scores;
}

class Surrogate {
 public:
  Surrogate(const Space& space, const std::vector<Observation>& ended)
      : space_(space), process_(fitted(ended)) {}

  void assume(const Point& point) { process_.assume(vector_of(point)); }
  double promise_of(const Point& point) const {
    return process_.expected_improvement(vector_of(point));
  }

 private:
  Eigen::VectorXd vector_of(const Point& point) const {
    const std::vector<double> coordinates = space_.coordinates_of(point);
    return Eigen::VectorXd::Map(coordinates.data(), std::ssize(coordinates));
  }

  GaussianProcess fitted(const std::vector<Observation>& ended) const {
    const std::vector<double> scores = warped_scores(ended);
    Eigen::MatrixXd points(vector_of(ended.front().point).size(), ended.size());
    for (size_t i = 0; i < ended.size(); ++i) points.col(i) = vector_of(ended[i].point);
    return {points, Eigen::VectorXd::Map(scores.data(), std::ssize(scores))};
  }

  const Space& space_;
  GaussianProcess process_;
};

/// Best first. Of too many, the better half of the limit and an even spread of the rest.
std::vector<Observation> ended_trials(std::span<const Observation> seen) {
  std::vector<Observation> ended(seen.begin(), seen.end());
  std::erase_if(ended, [](const Observation& each) { return each.state == State::kRunning; });
  std::ranges::stable_sort(ended, {}, [](const Observation& each) {
    return std::pair(each.state, each.state == State::kFinished ? each.score : 0);
  });
  if (ended.size() <= kMostFittedTrials) return ended;
  constexpr size_t kHalf = kMostFittedTrials / 2;
  std::vector<Observation> kept(ended.begin(), ended.begin() + kHalf);
  for (const size_t i : spread_evenly(ended.size() - kHalf, kHalf))
    kept.push_back(ended[kHalf + i]);
  return kept;
}

Point neighbour_of(Point point, const Space& space, Random& random) {
  const double reach = std::exp(random.uniform(std::log(0.003), std::log(0.3)));
  for (size_t i = 0; i < point.size(); ++i) {
    const Dimension& dimension = space.dimensions()[i];
    // A small step would never leave a choice.
    const bool jump = dimension.count() > 0 && random.below(2 * point.size()) == 0;
    point[i] = dimension.snapped(jump ? random.uniform() : random.normal(point[i], reach));
  }
  return point;
}

/// Climbs the expected improvement from the most promising random points, and from the best trial.
Point most_promising(const Space& space, const Surrogate& surrogate, const Point& best_trial,
                     const std::set<Point>& tried, const Point& fallback, Random& random) {
  const auto rated = [&](const Point& point) {
    return std::pair(tried.contains(point) ? -1 : surrogate.promise_of(point), point);
  };
  std::vector<std::pair<double, Point>> starts = {rated(fallback)};
  for (int i = 0; i < kRandomCandidates; ++i) starts.push_back(rated(space.random_point(random)));
  std::ranges::partial_sort(starts, starts.begin() + kClimbs, std::greater());
  starts.resize(kClimbs);
  starts.push_back(rated(best_trial));
  for (auto& place : starts) {
    for (int step = 0; step < kStepsPerClimb; ++step)
      place = std::max(place, rated(neighbour_of(place.second, space, random)));
  }
  return std::ranges::max(starts).second;
}

}  // namespace

bool should_wait(Method method, std::span<const Observation> seen) {
  const auto running = std::ranges::count(seen, State::kRunning, &Observation::state);
  if (method != Method::kBayes || seen.size() < kRandomTrialsFirst || running == 0) return false;
  // At most half of what has been tried is unknown, however many cores there are.
  return 2 * running > std::ssize(seen) ||
         std::ranges::count(seen, State::kFinished, &Observation::state) < kFewestToFit;
}

std::optional<Point> propose(Method method, const Space& space, std::span<const Observation> seen,
                             uint64_t seed) {
  if (method == Method::kGrid) {
    // Shuffled, so that a grid that is cut short, and the trials that pruning starts from, are no
    // corner of it.
    std::vector<int64_t> order(space.grid_size());
    if (seen.size() >= order.size()) return std::nullopt;
    std::iota(order.begin(), order.end(), 0);
    Random(seed).shuffle(order);
    return space.grid_point(order[seen.size()]);
  }
  Random random(derive_seed(seed, seen.size()));
  std::set<Point> tried;
  for (const Observation& each : seen) tried.insert(each.point);
  std::optional<Point> untried = untried_random_point(space, tried, random);
  const std::vector<Observation> ended = ended_trials(seen);
  if (!untried || method == Method::kRandom || seen.size() < kRandomTrialsFirst ||
      std::ranges::count(ended, State::kFinished, &Observation::state) < kFewestToFit)
    return untried;

  Surrogate surrogate(space, ended);
  for (const Observation& each : seen) {
    if (each.state == State::kRunning) surrogate.assume(each.point);
  }
  return most_promising(space, surrogate, ended.front().point, tried, *untried, random);
}

}  // namespace batteryrul::tuning
