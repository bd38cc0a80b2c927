#include "effects.h"

#include "assessment/regression/confounding.h"
#include "assessment/regression/life_regression.h"
#include "assessment/regression/multiple_comparison.h"

namespace batteryrul::assessment {
namespace {

Range ratio_of(const Range& gap) {
  return {std::exp(gap.value), std::exp(gap.lower), std::exp(gap.upper)};
}

Effect effect_between(const Factor& factor, const data::Condition& level,
                      const data::Condition& against, const Regression& regression,
                      double confidence) {
  constexpr double kBoltzmannEv = 8.617333262e-5;
  const Draws gap = regression.marginal_mean({level}) - regression.marginal_mean({against});
  Effect effect{factor.name, level.text, against.text, ratio_of(range_of(gap, confidence))};
  if (!factor.is_temperature) return effect;
  const double apart = 1 / data::kelvin_of(factor.name, level.number) -
                       1 / data::kelvin_of(factor.name, against.number);
  effect.activation_energy_ev = range_of(gap * kBoltzmannEv / apart, confidence);
  return effect;
}

/// The level between the ends at which life is longest, if it is shown to be longer than at both.
const data::Condition* peak_of(const Factor& factor, const Regression& regression,
                               double confidence) {
  constexpr size_t kMostLevels = 12;
  const size_t step = 1 + factor.levels.size() / kMostLevels;
  const data::Condition* peak = nullptr;
  Draws longest;
  for (size_t i = 1; i + 1 < factor.levels.size(); i += step) {
    Draws own = regression.marginal_mean({factor.levels[i]});
    if (peak == nullptr || own[0] > longest[0])
      std::tie(peak, longest) = std::pair(&factor.levels[i], std::move(own));
  }
  const auto outlasts = [&](const data::Condition& end) {
    return range_of(longest - regression.marginal_mean({end}), confidence).lower > 0;
  };
  return peak != nullptr && outlasts(factor.levels.front()) && outlasts(factor.levels.back())
             ? peak
             : nullptr;
}

std::vector<Effect> effects_of(const Factor& factor, const Regression& regression,
                               double confidence) {
  constexpr size_t kMostLabels = 12;
  const std::vector<data::Condition>& levels = factor.levels;
  if (auto confounders = confounders_of(factor, regression); !confounders.empty())
    return {{.factor = factor.name, .confounders = std::move(confounders)}};
  if (factor.is_numeric) {
    const data::Condition* peak = peak_of(factor, regression, confidence);
    if (peak == nullptr)
      return {effect_between(factor, levels.back(), levels.front(), regression, confidence)};
    std::vector<Effect> sides = {
        effect_between(factor, levels.front(), *peak, regression, confidence),
        effect_between(factor, levels.back(), *peak, regression, confidence)};
    sides.front().activation_energy_ev = {};
    for (Effect& side : sides) side.is_from_peak = true;
    return sides;
  }
  if (levels.size() > kMostLabels) return {};
  std::vector<Draws> means;
  means.reserve(levels.size());
  for (const data::Condition& level : levels) means.push_back(regression.marginal_mean({level}));
  const MultipleComparison comparison(means, confidence);
  std::vector<Effect> effects;
  for (size_t i = 1; i < levels.size(); ++i)
    effects.push_back(
        {factor.name, levels[i].text, levels.front().text, ratio_of(comparison.difference(i, 0))});
  return effects;
}

}  // namespace

std::vector<Effect> effects_of(const RunningTest& test) {
  if (test.regression() == nullptr) return {};
  const Regression& regression = test.regression()->regression();
  if (!regression.shows_scatter() || regression.has_open_effects()) return {};
  std::vector<Effect> effects;
  for (const std::string& name : test.conditions()) {
    const auto used = std::ranges::find(regression.factors(), name, &Factor::name);
    const auto known = std::ranges::find(regression.all_factors(), name, &Factor::name);
    if (name == data::kGroup || known == regression.all_factors().end() || !known->varies())
      continue;
    if (used != regression.factors().end()) {
      std::ranges::move(effects_of(*used, regression, test.level()), std::back_inserter(effects));
    } else if (known->role != data::Role::kIdentifier) {
      effects.push_back({.factor = name, .confounders = confounders_of(*known, regression)});
    }
  }
  return effects;
}

}  // namespace batteryrul::assessment
