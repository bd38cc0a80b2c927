#include "group_lives.h"

#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/non_central_t.hpp>

#include "assessment/regression/life_regression.h"
#include "batteryrul/core/statistics.h"

namespace batteryrul::assessment {
namespace {

using Cells = std::vector<const CellLife*>;
using Result = Demonstration::Result;

constexpr int64_t kMostCells = 1000;

Range share_passing(const Cells& cells, double spec, double level) {
  std::vector<Observation> lives;
  double expected = 0;
  for (const CellLife* cell : cells) {
    const LifeDistribution life =
        cell->lasted >= spec ? LifeDistribution(cell->lasted) : cell->life;
    if (!life.exists()) return {};
    lives.push_back({cell->name, cell->conditions, life});
    expected += cell->chance_of_passing(spec) / cells.size();
  }
  const Eigen::RowVectorXd shares =
      (draw_scenarios(lives).array() >= spec).cast<double>().colwise().mean();
  const std::vector<double> all(shares.begin(), shares.end());
  return {expected, std::min(quantile(all, (1 - level) / 2), expected),
          std::max(quantile(all, (1 + level) / 2), expected)};
}

/// The least count from `from` on that suffices; 0 if none does.
int64_t fewest_cells(int64_t from, const std::function<bool(int64_t)>& suffices) {
  for (int64_t count = from; count <= kMostCells; count += 1 + count / 50) {
    if (suffices(count)) return count;
  }
  return 0;
}

/// By the cells that have passed and failed, whatever the distribution: Clopper and Pearson's
/// bound.
Demonstration by_counts(const Cells& cells, const AssessOptions& options) {
  int64_t passed = 0;
  int64_t running = 0;
  int64_t failed = 0;
  for (const CellLife* cell : cells) {
    const bool has_passed = cell->lasted >= *options.spec;
    passed += has_passed ? 1 : 0;
    running += !has_passed && cell->state != State::kSpent ? 1 : 0;
    failed += !has_passed && cell->state == State::kSpent ? 1 : 0;
  }
  const auto shows = [&](int64_t survivors, int64_t others) {
    return survivors > 0 &&
           boost::math::binomial::find_lower_bound_on_p(
               survivors + others, survivors, 1 - options.confidence) >= *options.reliability;
  };
  // A cell that is still short of the specification may yet fail.
  if (shows(passed, failed + running)) return {Result::kShown};
  if (shows(passed + running, failed)) return {Result::kNeedsAge};
  return {Result::kNeedsCells, fewest_cells(passed + running + failed + 1, [&](int64_t count) {
            return shows(count - failed, failed);
          })};
}

Demonstration by_regression(const Cells& cells, const LifeRegression::Population& population,
                            const AssessOptions& options) {
  const Draws ages = population.age_at_share(1 - *options.reliability);
  const Range bounds = range_of(ages, 2 * options.confidence - 1);
  if (bounds.lower >= *options.spec) return {Result::kShown};
  if (bounds.upper < *options.spec) return {Result::kRefuted};
  const double margin = std::log(bounds.value / *options.spec);
  // How far the bound would lie below the estimate if so many lives were measured.
  const auto suffices = [&](int64_t count) {
    const double score = eval::normal_score(*options.reliability);
    const double root = std::sqrt(count);
    const boost::math::non_central_t tolerance(count - 1.0, score * root);
    return population.scale() * (quantile(tolerance, options.confidence) / root - score) < margin;
  };
  const int64_t count = std::ssize(cells);
  const bool is_running = std::ranges::count(cells, State::kRunning, &CellLife::state) > 0;
  if (is_running && (margin <= 0 || (count > 1 && suffices(count)))) return {Result::kNeedsAge};
  if (margin <= 0) return {Result::kUnlikely};
  return {Result::kNeedsCells, fewest_cells(count + 1, suffices)};
}

/// A demonstration needs scatter of the group's own, and none of its failures may contradict it.
bool may_rest_on_a_fit(const Cells& cells, const LifeRegression::Population& population,
                       const AssessOptions& options) {
  constexpr size_t kFewestCells = 3;
  constexpr double kLeastScale = 0.002;
  const auto failed = std::ranges::count_if(cells, [&](const CellLife* cell) {
    return cell->state == State::kSpent && cell->lasted < *options.spec;
  });
  return cells.size() >= kFewestCells && population.scale() > kLeastScale &&
         failed <= (1 - *options.reliability) * cells.size();
}

/// Where no cell has failed, a share has lasted as long as so many that all would hardly have.
void bound_by_survivors(const Cells& cells, const RunningTest& test, GroupLives& lives) {
  const AssessOptions& options = test.options();
  std::vector<double> ages;
  for (const CellLife* cell : cells) ages.push_back(cell->lasted);
  std::ranges::sort(ages, std::greater());
  const double risk = (1 - test.level()) / 2;
  const auto age_at_share = [&](double share) {
    const double needed = std::ceil(std::log(risk) / std::log1p(-share));
    return Range{NAN, needed <= ages.size() ? ages[static_cast<size_t>(needed) - 1] : NAN};
  };
  lives.median = age_at_share(0.5);
  for (size_t i = 0; i < options.b_life.size(); ++i)
    lives.b_lives[i] = age_at_share(options.b_life[i] / 100);
  const auto passed = std::ranges::count_if(ages, [&](double age) { return options.spec <= age; });
  if (options.spec && passed > 0) lives.reliability.lower = std::pow(risk, 1.0 / passed);
}

}  // namespace

GroupLives GroupLives::of(const RunningTest& test, size_t group) {
  const AssessOptions& options = test.options();
  const bool is_tested = test.groups()[group].is_tested;
  Cells cells;
  for (const size_t i : test.groups()[group].counted) cells.push_back(&test.cells()[i]);
  GroupLives lives{.b_lives = std::vector<Range>(options.b_life.size())};
  if (options.spec) lives.passing = share_passing(cells, *options.spec, test.level());
  if (options.reliability && is_tested) lives.demonstration = by_counts(cells, options);
  if (test.regression() == nullptr) return lives;
  if (test.regression()->regression().is_wholly_censored()) {
    bound_by_survivors(cells, test, lives);
    return lives;
  }

  const Regression& regression = test.regression()->regression();
  const LifeRegression::Population population =
      test.regression()->population_of(cells, is_tested ? std::optional(group) : std::nullopt);
  const bool is_open = regression.is_only_bounded_below(group);
  if (!regression.shows_scatter()) {
    // How far censored cells would have gone on depends on the scatter.
    if (std::ranges::none_of(cells, &CellLife::is_censored))
      lives.median = {population.age_at_share(0.5)[0]};
    return lives;
  }
  const auto range = [&](const Draws& draws) {
    const Range whole = range_of(draws, test.level());
    return is_open ? Range{NAN, whole.lower, NAN} : whole;
  };
  lives.median = range(population.age_at_share(0.5));
  for (size_t i = 0; i < options.b_life.size(); ++i)
    lives.b_lives[i] = range(population.age_at_share(options.b_life[i] / 100));
  if (options.spec) lives.reliability = range(population.share_lasting(*options.spec));
  if (lives.demonstration && lives.demonstration->result != Result::kShown) {
    const Demonstration fitted = by_regression(cells, population, options);
    if (fitted.result == Result::kShown ? may_rest_on_a_fit(cells, population, options) : !is_open)
      lives.demonstration = fitted;
  }
  if (!is_open)
    lives.survival = [population](double age) { return population.estimated_share_lasting(age); };
  return lives;
}

}  // namespace batteryrul::assessment
