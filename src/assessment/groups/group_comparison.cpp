#include "group_comparison.h"

#include "assessment/lives/fade_at_age.h"
#include "assessment/regression/confounding.h"
#include "assessment/regression/life_regression.h"
#include "assessment/regression/multiple_comparison.h"
#include "experiment/predicting/predictor_state.h"

namespace batteryrul::assessment {
namespace {

/// Of the cells that `soh_of` gives a value; nothing if it gives none.
std::optional<Regression> soh_regression(const RunningTest& test,
                                         const std::function<Range(size_t cell)>& soh_of) {
  constexpr double kUsualSpread = 0.02;
  std::vector<Observation> observations;
  for (size_t i = 0; i < test.cells().size(); ++i) {
    const CellLife& cell = test.cells()[i];
    if (!cell.is_evidence || cell.series == nullptr) continue;
    const Range soh = soh_of(i);
    if (std::isnan(soh.value)) continue;
    observations.push_back({cell.name, cell.conditions, distribution_of(soh, test.level()), false,
                            test.group_of_cells()[i]});
  }
  if (observations.empty()) return std::nullopt;
  return Regression(std::move(observations),
                    {.compared = test.group_columns(), .usual_spread = kUsualSpread});
}

bool has_observed(const Regression& regression, size_t group) {
  return std::ranges::count(regression.observations(), group, &Observation::group) > 0;
}

/// The mean of each of the first `count` groups, as if all had been tested under the same other
/// conditions.
std::vector<Draws> adjusted_means(const RunningTest& test, const Regression& regression,
                                  const Adjustment& adjustment, size_t count) {
  std::vector<Draws> means;
  for (const Group& group : std::span(test.groups()).first(count)) {
    const data::Conditions& own = test.cells()[group.counted.front()].conditions;
    Draws& mean = means.emplace_back(regression.marginal_mean(adjustment.defining(own)));
    if (!group.is_tested) mean += regression.planned_location_at(own) - regression.location_at(own);
  }
  return means;
}

std::optional<GroupComparison::Crossover> crossover_of(const RunningTest& test,
                                                       const Adjustment& adjustment, size_t group) {
  constexpr size_t kMostLevels = 6;
  const Regression& regression = test.regression()->regression();
  const auto mean_at = [&](size_t of, const data::Condition& level) {
    const CellLife& cell = test.cells()[test.groups()[of].counted.front()];
    return regression.marginal_mean(changed(adjustment.defining(cell.conditions), {level}));
  };
  for (const Factor* factor : adjustment.adjusted()) {
    if (factor->role > data::Role::kDesign || factor->levels.size() > kMostLevels) continue;
    GroupComparison::Crossover found;
    for (const data::Condition& level : factor->levels) {
      const Range gap =
          range_of(mean_at(group, level) - mean_at(test.control(), level), test.level());
      if (gap.lower <= 0 && gap.upper >= 0) continue;
      const size_t side = gap.lower > 0 ? 0 : 1;
      found.levels.at(side) = level;
      found.ratios.at(side) = {std::exp(gap.value), std::exp(gap.lower), std::exp(gap.upper)};
    }
    if (found.ratios[0].value > found.ratios[1].value) return found;
  }
  return std::nullopt;
}

void compare_lives(const RunningTest& test, GroupComparison& made) {
  const Regression& regression = test.regression()->regression();
  const Adjustment adjustment(regression);
  const size_t control = test.control();
  const size_t tested = std::ranges::count(test.groups(), true, &Group::is_tested);
  made.adjusted_for = adjustment.adjusted_for();
  const std::vector<Draws> means =
      adjusted_means(test, regression, adjustment, test.groups().size());
  const MultipleComparison comparison({means.begin(), means.begin() + tested}, test.level());
  const bool is_control_open = regression.is_only_bounded_below(control);
  std::vector<bool> is_ranked(tested);
  for (size_t i = 0; i < means.size(); ++i) {
    GroupComparison::OfGroup& own = made.groups[i];
    if (i < tested && !has_observed(regression, i)) continue;
    if (i < tested) {
      own.confounders = adjustment.confounders(i, control);
      own.unshared_blocks = adjustment.unshared_blocks(i, control);
    } else if (std::ranges::any_of(made.groups,
                                   [](const auto& each) { return !each.confounders.empty(); })) {
      continue;  // It would rest on an effect that is not known.
    }
    if (!own.confounders.empty()) continue;
    const Range gap = i < tested ? comparison.difference(i, control)
                                 : range_of(means[i] - means[control], test.level());
    const bool is_open = regression.is_only_bounded_below(i);
    own.ratio = {is_open || is_control_open ? NAN : std::exp(gap.value),
                 is_control_open || !regression.shows_scatter() ? NAN : std::exp(gap.lower),
                 is_open || !regression.shows_scatter() ? NAN : std::exp(gap.upper)};
    constexpr size_t kMostCrossed = 6;
    if (i < tested && i != control && tested <= kMostCrossed && regression.is_flexible())
      own.crossover = crossover_of(test, adjustment, i);
    if (i < tested) is_ranked[i] = !own.crossover;
  }
  made.groups[control].ratio = {1, 1, 1};
  if (std::ranges::count(is_ranked, false) > 0 || !regression.shows_scatter() || tested < 2) return;
  const std::vector<double> chances = comparison.chances_of_being_largest(is_ranked);
  bool is_any_open = false;
  for (size_t i = 0; i < tested; ++i) is_any_open |= regression.is_only_bounded_below(i);
  for (size_t i = 0; i < tested; ++i) {
    made.groups[i].p_best = is_any_open ? NAN : chances[i];
    made.groups[i].is_leader = true;
    for (size_t other = 0; other < tested && !regression.is_only_bounded_below(i); ++other)
      made.groups[i].is_leader &= comparison.difference(i, other).upper >= 0;
  }
}

void compare_sohs(const RunningTest& test, GroupComparison& made) {
  constexpr double kShareLeftOut = 0.2;
  std::vector<double> ages;
  bool is_any_open = false;
  for (const CellLife& cell : test.cells()) {
    if (!cell.is_evidence || cell.series == nullptr) continue;
    ages.push_back(cell.age);
    is_any_open |= cell.state != State::kSpent;
  }
  if (!is_any_open) return;
  std::ranges::sort(ages);
  const double age = ages[static_cast<size_t>(kShareLeftOut * (ages.size() - 1))];
  const auto regression = soh_regression(test, [&](size_t i) {
    const CellLife& cell = test.cells()[i];
    return cell.age >= age ? soh_at_age(cell, age, *test.predictor().state().forecaster) : Range{};
  });
  if (!regression || !regression->shows_scatter() || !has_observed(*regression, test.control()))
    return;
  const Adjustment adjustment(*regression);
  const size_t tested = std::ranges::count(test.groups(), true, &Group::is_tested);
  // It is a second look at the same groups, so it may spend only half the risk.
  const MultipleComparison comparison(adjusted_means(test, *regression, adjustment, tested),
                                      (1 + test.level()) / 2);
  made.common_age = age;
  for (size_t i = 0; i < tested; ++i) {
    if (has_observed(*regression, i) && made.groups[i].confounders.empty() &&
        adjustment.confounders(i, test.control()).empty())
      made.groups[i].soh_difference = comparison.difference(i, test.control());
  }
}

}  // namespace

GroupComparison GroupComparison::of(const RunningTest& test) {
  GroupComparison made{std::vector<OfGroup>(test.groups().size())};
  if (test.regression() == nullptr ||
      !has_observed(test.regression()->regression(), test.control()))
    return made;
  compare_lives(test, made);
  compare_sohs(test, made);
  return made;
}

std::vector<Range> group_sohs_at_age(const RunningTest& test) {
  const auto regression =
      soh_regression(test, [&](size_t i) { return test.extras()[i].soh_at_age; });
  std::vector<Range> sohs;
  for (const Group& group : test.groups()) {
    const double share = 1.0 / group.counted.size();
    if (!regression || !has_observed(*regression, sohs.size())) {
      Range& mean = sohs.emplace_back(Range{0, 0, 0});
      for (const size_t i : group.counted) {
        const Range& own = test.extras()[i].soh_at_age;
        mean = {mean.value + share * own.value, mean.lower + share * own.lower,
                mean.upper + share * own.upper};
      }
      continue;
    }
    Draws mean = Draws::Zero(regression->scale_of().size());
    for (const size_t i : group.counted)
      mean += share * regression->location_at(test.cells()[i].conditions);
    sohs.push_back(regression->shows_scatter() ? range_of(mean, test.level()) : Range{mean[0]});
  }
  return sohs;
}

}  // namespace batteryrul::assessment
