#include "observation.h"

#include "batteryrul/core/random.h"
#include "eval/distributions.h"
#include "life/answering/places.h"

namespace batteryrul::assessment {
namespace {

constexpr Eigen::Index kScenarios = 400;
/// The shares of the model's error that all cells of a test have in common, and that replicates
/// have in common besides. `eval --replay` measures them, on labs that were left out.
constexpr double kErrorOfTheTest = 0.36;
constexpr double kErrorOfReplicates = 0.26;
/// On a few labs the common error is far larger than usual. With this factor on it, the intervals
/// of groups keep their level there too.
constexpr double kCaution = 1.7;

/// Normal scores at even steps of probability, in an order that depends on the name alone. So a
/// group's figures change little when another cell joins the test.
std::vector<double> scores_for(std::string_view name) {
  static const std::vector<double> kEven = [] {
    std::vector<double> scores(kScenarios);
    for (Eigen::Index i = 0; i < kScenarios; ++i)
      scores[i] = eval::normal_score((i + 0.5) / kScenarios);
    return scores;
  }();
  std::vector<double> scores = kEven;
  Random(seed_of(name)).shuffle(scores);
  return scores;
}

}  // namespace

Eigen::MatrixXd draw_scenarios(std::span<const Observation> observations) {
  const auto is_exact = [](const Observation& each) { return each.value.is_exact(); };
  if (std::ranges::all_of(observations, is_exact)) return medians_of(observations);
  std::vector<const data::Conditions*> conditions;
  for (const Observation& each : observations) conditions.push_back(&each.conditions);
  const life::ConditionMap map(conditions);
  const std::vector<double> of_test = scores_for("");
  std::map<int, std::vector<double>> of_replicates;
  Eigen::MatrixXd values(observations.size(), kScenarios);
  for (Eigen::Index i = 0; const Observation& each : observations) {
    std::vector<double>& shared = of_replicates[map.place_of(each.conditions).group];
    if (shared.empty()) shared = scores_for("\n" + each.name);
    const std::vector<double> own = scores_for(each.name);
    for (Eigen::Index j = 0; j < kScenarios; ++j) {
      values(i, j) =
          each.value.at_score(kCaution * std::sqrt(kErrorOfTheTest) * of_test[j] +
                              std::sqrt(kErrorOfReplicates) * shared[j] +
                              std::sqrt(1 - kErrorOfTheTest - kErrorOfReplicates) * own[j]);
    }
    ++i;
  }
  return values;
}

Eigen::VectorXd medians_of(std::span<const Observation> observations) {
  Eigen::VectorXd medians(observations.size());
  for (Eigen::Index i = 0; const Observation& each : observations)
    medians[i++] = each.value.at_score(0);
  return medians;
}

}  // namespace batteryrul::assessment
