#include "scenarios.h"

#include "batteryrul/core/random.h"
#include "batteryrul/core/statistics.h"
#include "eval/distributions.h"
#include "life/answering/places.h"

namespace batteryrul::assessment {
namespace {

constexpr size_t kScenarios = 400;
/// The shares of the model's error that all cells of a test have in common, and that replicates
/// have in common besides. `eval --replay` measures them, on labs that were left out.
constexpr double kErrorOfTheTest = 0.36;
constexpr double kErrorOfReplicates = 0.26;
/// On a few labs the common error is far larger than usual. With this factor on it, the intervals
/// of groups keep their level there too.
constexpr double kCaution = 1.7;
constexpr double kShareRounding = 1e-9;

/// Normal scores at even steps of their share, in an order that depends on the name alone. So a
/// group's figures change little when another cell joins the test.
std::vector<double> scores_for(std::string_view name) {
  static const std::vector<double> kEven = [] {
    std::vector<double> scores(kScenarios);
    for (size_t i = 0; i < kScenarios; ++i) scores[i] = eval::normal_score((i + 0.5) / kScenarios);
    return scores;
  }();
  uint64_t seed = 0;
  for (const char letter : name) seed = derive_seed(seed, static_cast<unsigned char>(letter));
  std::vector<double> scores = kEven;
  Random(seed).shuffle(scores);
  return scores;
}

/// How sure so many deaths out of `count` make us that `share` of all such cells have died by then.
double confidence_after(size_t deaths, size_t count, double share) {
  if (deaths == count) return 1;
  const double hazard = -std::log1p(-static_cast<double>(deaths) / count);
  const double greenwood = static_cast<double>(deaths) / count / (count - deaths);
  return eval::normal_share(std::log(hazard / -std::log1p(-share)) * hazard / std::sqrt(greenwood));
}

}  // namespace

std::vector<int> replicates_among(std::span<const CellLife> cells) {
  std::vector<const data::Conditions*> all;
  for (const CellLife& cell : cells) all.push_back(&cell.conditions);
  const life::ConditionMap map(all);
  std::vector<int> groups;
  groups.reserve(all.size());
  for (const data::Conditions* each : all) groups.push_back(map.place_of(*each).group);
  return groups;
}

Scenarios::Scenarios(std::span<const CellLife> cells, double level) : cells_(cells), level_(level) {
  const std::vector<int> replicates = replicates_among(cells);
  const std::vector<double> of_test = scores_for("");
  std::map<int, std::vector<double>> of_replicates;
  for (size_t i = 0; i < cells.size(); ++i) {
    std::vector<double>& shared = of_replicates[replicates[i]];
    if (shared.empty()) shared = scores_for("\n" + cells[i].name);
    std::vector<double>& lives = lives_.emplace_back(scores_for(cells[i].name));
    for (size_t j = 0; j < kScenarios; ++j) {
      lives[j] =
          cells[i].life.at_score(kCaution * std::sqrt(kErrorOfTheTest) * of_test[j] +
                                 std::sqrt(kErrorOfReplicates) * shared[j] +
                                 std::sqrt(1 - kErrorOfTheTest - kErrorOfReplicates) * lives[j]);
    }
  }
}

std::vector<double> Scenarios::lives_in(size_t scenario, Group group) const {
  std::vector<double> lives;
  lives.reserve(group.size());
  for (const size_t cell : group) lives.push_back(lives_[cell][scenario]);
  return lives;
}

Range Scenarios::age_at_share(Group group, double share) const {
  if (group.empty()) return {};
  std::vector<double> gains;
  for (double reached = 0; gains.size() < group.size(); reached += gains.back())
    gains.push_back(
        std::max(confidence_after(gains.size() + 1, group.size(), share) - reached, 0.0));
  const auto deaths = static_cast<size_t>(std::ceil(share * group.size() - kShareRounding));
  std::vector<double> estimates;
  std::vector<std::pair<double, double>> steps;
  for (size_t scenario = 0; scenario < kScenarios; ++scenario) {
    std::vector<double> lives = lives_in(scenario, group);
    std::ranges::sort(lives);
    estimates.push_back(lives[std::max<size_t>(deaths, 1) - 1]);
    for (size_t i = 0; i < lives.size(); ++i) {
      if (gains[i] > kShareRounding) steps.emplace_back(lives[i], gains[i] / kScenarios);
    }
  }
  std::ranges::sort(steps);
  const auto age_at_confidence = [&](double wanted) {
    for (const auto& [age, gain] : steps) {
      if ((wanted -= gain) <= kShareRounding) return age;
    }
    return steps.back().first;
  };
  const double estimate = median(std::move(estimates));
  return {estimate, std::min(age_at_confidence((1 - level_) / 2), estimate),
          std::max(age_at_confidence((1 + level_) / 2), estimate)};
}

Range Scenarios::share_lasting(Group group, double age) const {
  if (group.empty()) return {};
  std::vector<double> shares(kScenarios);
  for (const size_t cell : group) {
    for (size_t scenario = 0; scenario < kScenarios; ++scenario)
      shares[scenario] += lives_[cell][scenario] >= age ? 1 : 0;
  }
  for (double& share : shares) share /= group.size();
  double expected = 0;
  for (const size_t cell : group) expected += cells_[cell].chance_of_passing(age);
  expected /= group.size();
  return {expected, std::min(quantile(shares, (1 - level_) / 2), expected),
          std::max(quantile(shares, (1 + level_) / 2), expected)};
}

Scenarios::Moments Scenarios::moments_of_logs(size_t scenario, Group group) const {
  constexpr double kShortestLife = 1e-3;
  std::vector<double> logs = lives_in(scenario, group);
  for (double& life : logs) life = std::log(std::max(life, kShortestLife));
  const double count = logs.size();
  return {mean(logs), count > 1 ? std::pow(standard_deviation(logs), 2) * count / (count - 1) : 0};
}

Scenarios::Spread Scenarios::spread_within(std::span<const Group> groups) const {
  double squares = 0;
  double degrees = 0;
  for (const Group each : groups) {
    if (each.size() < 2) continue;
    degrees += each.size() - 1.0;
    for (size_t scenario = 0; scenario < kScenarios; ++scenario)
      squares += moments_of_logs(scenario, each).variance * (each.size() - 1.0) / kScenarios;
  }
  return {squares / degrees, degrees};
}

Range Scenarios::ratio(Group group, Group base, Spread usual) const {
  if (group.empty() || base.empty()) return {};
  std::vector<double> gaps;
  for (size_t scenario = 0; scenario < kScenarios; ++scenario)
    gaps.push_back(moments_of_logs(scenario, group).mean - moments_of_logs(scenario, base).mean);
  double variance = 0;
  double unsureness = 0;
  for (const Group each : {group, base}) {
    const auto [within, degrees] = each.size() > 1 ? spread_within({&each, 1}) : usual;
    if (degrees == 0) return ratio_of(gaps, {NAN, 0});
    variance += within / each.size();
    unsureness += std::pow(within / each.size(), 2) / degrees;
  }
  return ratio_of(gaps, {variance, variance * variance / unsureness});
}

Range Scenarios::ratio_within(
    std::span<const std::pair<std::vector<size_t>, std::vector<size_t>>> pairs) const {
  const auto weight_of = [](const auto& pair) {
    return 1 / (1.0 / pair.first.size() + 1.0 / pair.second.size());
  };
  double weight = 0;
  double degrees = -1;
  for (const auto& pair : pairs) {
    weight += weight_of(pair);
    degrees += pair.first.size() + pair.second.size() - 1.0;
  }
  std::vector<double> gaps(kScenarios);
  double squares = 0;
  for (size_t scenario = 0; scenario < kScenarios; ++scenario) {
    for (const auto& pair : pairs) {
      const Moments own = moments_of_logs(scenario, pair.first);
      const Moments base = moments_of_logs(scenario, pair.second);
      gaps[scenario] += (own.mean - base.mean) * weight_of(pair) / weight;
      squares += own.variance * (pair.first.size() - 1.0) +
                 base.variance * (pair.second.size() - 1.0) +
                 weight_of(pair) * std::pow(own.mean - base.mean, 2);
    }
    squares -= weight * gaps[scenario] * gaps[scenario];
  }
  return ratio_of(gaps, {std::max(squares, 0.0) / kScenarios / degrees / weight, degrees});
}

Range Scenarios::ratio_of(const std::vector<double>& gaps, Spread sampling) const {
  constexpr double kManyDegrees = 1000;
  const double gap = median(gaps);
  if (sampling.degrees <= 0) return {std::exp(gap)};
  const double variance = sampling.variance + std::pow(standard_deviation(gaps), 2);
  const double degrees =
      std::fmin(sampling.degrees * std::pow(variance / sampling.variance, 2), kManyDegrees);
  const double reach = eval::student_bound(level_, degrees) * std::sqrt(variance);
  return {std::exp(gap), std::exp(gap - reach), std::exp(gap + reach)};
}

}  // namespace batteryrul::assessment
