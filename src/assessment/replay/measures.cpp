#include "measures.h"

#include "assessment/groups/kaplan_meier.h"
#include "assessment/regression/life_regression.h"
#include "batteryrul/batteryrul.h"
#include "batteryrul/core/statistics.h"
#include "life/answering/company.h"
#include "life/answering/places.h"
#include "life/life_task.h"

namespace batteryrul::assessment {
namespace {

using Company = FinishedTest::Company;
using Moment = FinishedTest::Moment;

constexpr const char* kModel = kReplayed[0];
constexpr const char* kLine = kReplayed[1];
constexpr const char* kMedianLife = kReplayed[2];

double one_if(bool holds) {
  return holds ? 1 : 0;
}

double life_by_line(const CellLife& cell) {
  return cell.state == State::kSpent
             ? cell.end.value
             : cell.age + life::rul_by_line(*cell.series, cell.series->size() - 1);
}

void add_errors(Tally& tally, const char* who, const std::string& prefix, const Range& said,
                double truth) {
  tally.add(who, prefix + "error", std::abs(said.value - truth) / truth);
  tally.add(who, prefix + "bias", (said.value - truth) / truth);
  if (std::isnan(said.lower)) return;
  tally.add(who, prefix + "coverage", one_if(said.lower <= truth && truth <= said.upper));
  tally.add(who, prefix + "width", (said.upper - said.lower) / truth);
}

/// Of the cells that are alive at `age`, and whose life is known.
Tally errors_of_lives(const Moment& moment, double age, const std::string& prefix) {
  Tally tally;
  for (size_t i = 0; i < moment.cells.size(); ++i) {
    const double truth = moment.wholes[i]->end_of_life.value_or(0);
    if (truth <= age) continue;
    add_errors(tally, kModel, prefix, moment.cells[i].end, truth);
    add_errors(tally, kLine, prefix, {life_by_line(moment.cells[i])}, truth);
  }
  return tally;
}

/// Nothing for a record that stops alive before the specification.
std::optional<bool> passes(const samples::Series& whole, double spec) {
  if (whole.end_of_life) return *whole.end_of_life >= spec;
  return whole.cycles.back() >= spec ? std::optional(true) : std::nullopt;
}

Verdict verdict_of(const CellLife& cell, double spec) {
  return cell.verdict(spec, AssessOptions().confidence);
}

Tally errors_of_chances(const Moment& moment, double age, double spec) {
  Tally tally;
  for (size_t i = 0; i < moment.cells.size(); ++i) {
    const CellLife& cell = moment.cells[i];
    const std::optional<bool> passed = passes(*moment.wholes[i], spec);
    if (!passed || moment.wholes[i]->end_of_life.value_or(INFINITY) <= age) continue;
    tally.add(kModel, "brier", std::pow(cell.chance_of_passing(spec) - one_if(*passed), 2));
    tally.add(kLine, "brier", one_if((life_by_line(cell) >= spec) != *passed));
    const Verdict verdict = verdict_of(cell, spec);
    tally.add(kModel, "verdicts_given", one_if(verdict != Verdict::kContinue));
    if (verdict != Verdict::kContinue)
      tally.add(kModel, "verdicts_wrong", one_if((verdict == Verdict::kWillPass) != *passed));
  }
  return tally;
}

/// By Kaplan and Meier; NaN if so many never died.
double true_age_at_share(std::span<const samples::Series* const> wholes, double share) {
  constexpr double kRounding = 1e-9;
  std::vector<std::pair<double, bool>> ends;
  for (const samples::Series* each : wholes)
    ends.emplace_back(each->end_of_life.value_or(each->cycles.back()), !each->end_of_life);
  for (const SurvivalStep& step : kaplan_meier(std::move(ends))) {
    if (step.share <= 1 - share + kRounding) return step.age;
  }
  return NAN;
}

std::optional<LifeRegression> regression_of(const FinishedTest& test, const Moment& moment) {
  return LifeRegression::of(moment.cells,
                            {.ages_in_time = life::days_in(test.cells().front()->age_unit) > 0});
}

Tally errors_of_the_batch(const FinishedTest& test, const Moment& moment) {
  Tally tally;
  const std::optional<LifeRegression> regression = regression_of(test, moment);
  if (!regression) return tally;
  // Those whose records are still too short count by their conditions.
  std::vector<CellLife> all;
  std::vector<const CellLife*> members;
  all.reserve(test.cells().size());
  for (const samples::Series* whole : test.cells())
    members.push_back(&all.emplace_back(CellLife{.conditions = whole->conditions}));
  const LifeRegression::Population population = regression->population_of(members, 0);
  std::vector<double> by_lines;
  for (const CellLife& cell : moment.cells) by_lines.push_back(life_by_line(cell));
  for (const double share : {0.1, 0.5}) {
    const double truth = true_age_at_share(test.cells(), share);
    if (std::isnan(truth)) continue;
    add_errors(tally, kModel, "batch_", range_of(population.age_at_share(share), test.level()),
               truth);
    add_errors(tally, kLine, "batch_", {quantile(by_lines, share)}, truth);
  }
  return tally;
}

/// The mean products of the errors' scores, from which replay() tells how much of them is shared.
Tally products_of_errors(const Moment& moment, double age) {
  constexpr double kLargestScore = 3;
  std::vector<const data::Conditions*> conditions;
  for (const CellLife& cell : moment.cells) conditions.push_back(&cell.conditions);
  const life::ConditionMap map(conditions);
  std::vector<std::pair<int, double>> scores;
  for (size_t i = 0; i < moment.cells.size(); ++i) {
    const double truth = moment.wholes[i]->end_of_life.value_or(0);
    if (truth > age)
      scores.emplace_back(
          map.place_of(*conditions[i]).group,
          std::clamp(moment.cells[i].life.score_of(truth), -kLargestScore, kLargestScore));
  }
  std::array<std::vector<double>, 3> products;
  for (size_t i = 0; i < scores.size(); ++i) {
    for (size_t j = 0; j <= i; ++j)
      products[i == j                               ? 0
               : scores[i].first == scores[j].first ? 1
                                                    : 2]
          .push_back(scores[i].second * scores[j].second);
  }
  Tally tally;
  tally.add(kModel, "own_product", mean(products[0]));
  tally.add(kModel, "shared_by_replicates", mean(products[1]));
  tally.add(kModel, "shared_by_all", mean(products[2]));
  return tally;
}

/// Looks at the test at each tenth of the specification, and stops each cell at its first verdict.
Tally stopping_early(const FinishedTest& test, double spec) {
  constexpr int kLooks = 10;
  std::map<const samples::Series*, double> stops;
  Tally tally;
  for (int look = 1; look < kLooks; ++look) {
    const double age = spec * look / kLooks;
    const Moment moment = test.seen(
        [&](const samples::Series& whole) {
          return stops.contains(&whole) ? stops.at(&whole) : age;
        },
        Company::kRecordsAndConditions);
    for (size_t i = 0; i < moment.cells.size(); ++i) {
      const Verdict verdict = verdict_of(moment.cells[i], spec);
      if (verdict != Verdict::kWillPass && verdict != Verdict::kWillFail) continue;
      const std::optional<bool> passed = passes(*moment.wholes[i], spec);
      if (stops.emplace(moment.wholes[i], age).second && passed)
        tally.add(kModel, "stops_wrong", one_if((verdict == Verdict::kWillPass) != *passed));
    }
  }
  double needed = 0;
  double saved = 0;
  for (const samples::Series* whole : test.cells()) {
    if (!passes(*whole, spec)) continue;
    const double until_known = std::min(whole->end_of_life.value_or(spec), spec);
    needed += until_known;
    if (stops.contains(whole)) saved += std::max(until_known - stops.at(whole), 0.0);
  }
  tally.add(kModel, "time_saved", saved / needed);
  return tally;
}

/// Each fifth of the groups in turn is known only by its conditions.
Tally errors_of_planned_cells(const FinishedTest& test) {
  constexpr size_t kFewestGroups = 7;
  constexpr size_t kFolds = 5;
  const auto group_of = [](const samples::Series& cell) {
    const auto named = std::ranges::find(cell.conditions, data::kGroup, &data::Condition::name);
    if (named != cell.conditions.end()) return named->text;
    std::string all;
    for (const data::Condition& each : cell.conditions) all += each.text + "\n";
    return all;
  };
  std::map<std::string, size_t> folds;
  for (const samples::Series* cell : test.cells()) folds[group_of(*cell)];
  Tally tally;
  if (folds.size() < kFewestGroups) return tally;
  for (size_t place = 0; auto& [name, fold] : folds) fold = place++ % kFolds;
  for (size_t fold = 0; fold < kFolds; ++fold) {
    const auto is_planned = [&](const samples::Series& cell) {
      return folds.at(group_of(cell)) == fold;
    };
    const Moment others = test.seen(
        [&](const samples::Series& cell) { return is_planned(cell) ? -INFINITY : INFINITY; },
        Company::kRecordsAndConditions);
    const std::optional<LifeRegression> regression = regression_of(test, others);
    if (!regression) continue;
    std::vector<double> lives;
    for (const CellLife& cell : others.cells) {
      if (cell.state == State::kSpent) lives.push_back(cell.end.value);
    }
    for (const samples::Series* whole : test.cells()) {
      if (!is_planned(*whole) || !whole->end_of_life) continue;
      CellLife cell{.conditions = whole->conditions};
      regression->answer(cell, test.level());
      add_errors(tally, kModel, "planned_", cell.end, *whole->end_of_life);
      add_errors(tally, kMedianLife, "planned_", {median(lives)}, *whole->end_of_life);
    }
  }
  return tally;
}

}  // namespace

void Tally::add(const std::string& who, const std::string& measure, double value) {
  if (std::isnan(value)) return;
  auto& [sum, count] = sums_[{who, measure}];
  sum += value;
  ++count;
}

void Tally::add_means(const Tally& other) {
  for (const auto& [key, sum] : other.sums_) add(key.first, key.second, sum.first / sum.second);
}

double Tally::mean(const std::string& who, const std::string& measure) const {
  const auto found = sums_.find({who, measure});
  return found == sums_.end() ? NAN : found->second.first / found->second.second;
}

std::string at_moment(const std::string& measure, double moment) {
  return concat(measure, "_at_", 100 * moment);
}

Tally measure(const FinishedTest& test) {
  constexpr double kEarlyCycle = 100;
  const double spec = test.median_life();
  Tally tally;
  if (std::isnan(spec)) return tally;
  for (const double share : kMoments) {
    const double age = share * spec;
    const Moment moment = test.seen_at(age, Company::kRecordsAndConditions);
    const Tally lives = errors_of_lives(moment, age, "");
    tally.add_means(lives);
    for (const char* name : {"error", "coverage"})
      tally.add(kModel, at_moment(name, share), lives.mean(kModel, name));
    tally.add_means(errors_of_lives(test.seen_at(age, Company::kRecords), age, "no_conditions_"));
    tally.add_means(errors_of_lives(test.seen_at(age, Company::kNone), age, "alone_"));
    tally.add_means(products_of_errors(moment, age));
    if (share < 1) tally.add_means(errors_of_chances(moment, age, spec));
    if (share == 0.5 || share == 0.75) tally.add_means(errors_of_the_batch(test, moment));
  }
  if (test.cells().front()->age_unit.empty())
    tally.add_means(
        errors_of_lives(test.seen_at(kEarlyCycle, Company::kNone), kEarlyCycle, "cycle_100_"));
  tally.add_means(stopping_early(test, spec));
  tally.add_means(errors_of_planned_cells(test));
  return tally;
}

}  // namespace batteryrul::assessment
