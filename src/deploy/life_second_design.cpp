// A graph has no loops or branches, so life::Record is written here over whole arrays. The other
// formulas are the program's own.
#include "life.h"
#include "life/answering/fan.h"

namespace batteryrul::deploy {
namespace {

Formula tamed(const Formula& ages, const Formula& health, const Formula& row) {
  const Formula rows = ages.size();
  const Formula first = max(min(row - life::kRowsToMiddle, rows - life::kMedianRows), 0);
  const auto later = [&](double step) { return min(first + step, rows - 1); };
  std::vector<Formula> around;
  around.reserve(life::kMedianRows);
  for (size_t i = 0; i < life::kMedianRows; ++i) around.push_back(health[later(i)]);
  const Formula are_close = ages[later(life::kMedianRows - 1)] - ages[first] <= life::kCloseAges;
  return where(are_close * (life::kMedianRows <= rows),
               life::tamed_value(std::span<const Formula, life::kMedianRows>(around), health,
                                 row - first - life::kRowsToMiddle),
               health);
}

/// The means of the record around each knot but the first. `fades` are levels less 1, whose areas
/// lose fewer digits in single precision.
Formula means_of(const Formula& ages, const Formula& fades, const Formula& row) {
  Graph& graph = ages.graph();
  const Formula before = max(row - 1, 0);
  const Formula areas = ((fades + fades[before]) / 2 * (ages - ages[before])).running_sum();
  std::vector<float> shares(life::kSpans + 1);
  for (int knot = 0; knot <= life::kSpans; ++knot) shares[knot] = life::edge_share(knot);
  const Formula edges = ages[-1] * Formula(graph, graph.constant(shares));
  const Formula at =
      clamp((ages <= edges.shaped({-1, 1})).sum().shaped({-1}) - 1, 0, ages.size() - 2);
  const Formula into = edges - ages[at];
  const Formula slope = (fades[at + 1] - fades[at]) / (ages[at + 1] - ages[at]);
  const Formula area = areas[at] + into * (fades[at] + slope * into / 2);
  const Formula span = Formula::counting(graph, life::kSpans);
  return 1 + (area[span + 1] - area[span]) / (edges[span + 1] - edges[span]);
}

/// The columns of a table with a row for each of the last rows of the record.
std::vector<Formula> columns_of(const Formula& table, int width) {
  const Formula flat = table.shaped({-1});
  const Formula starts =
      width * Formula::counting(table.graph(), life::kSteadyingRows).shaped({-1, 1});
  std::vector<Formula> columns;
  columns.reserve(width);
  for (int i = 0; i < width; ++i) columns.push_back(flat[starts + i]);
  return columns;
}

/// Those of other cells are empty.
Formula tokens_of(const life::Knots<Formula>& own) {
  Graph& graph = own.age.graph();
  std::vector<Formula> values = life::own_values(own);
  const Formula zeros = 0 * own.age;
  for (Formula& value : values) value = zeros + value;
  const auto empty = [&](size_t count) {
    return zeros + Formula(graph, graph.constant(std::vector<float>(count)));
  };
  values.push_back(empty(life::kTokenWidth - values.size()));
  values.insert(values.begin(), empty(size_t{life::kTokens - 1} * life::kTokenWidth));
  return clamp(Formula::joined(values), -life::kLargestInput, life::kLargestInput)
      .shaped({-1, life::kTokens, life::kTokenWidth});
}

}  // namespace

LifeOutputs by_second_design(const LifeInputs& inputs, const experiment::Run& run, double lengths) {
  const Formula all_ages = inputs.cycles - inputs.cycles[0];
  const Formula all_rows = (0 * all_ages + 1).running_sum() - 1;
  // The record up to each of its last rows, the last first: its means, and four figures more.
  std::vector<Formula> records;
  for (int back = 0; back < life::kSteadyingRows; ++back) {
    const Formula is_kept = all_rows < max(all_ages.size() - back, life::kFewestRows);
    const Formula ages = all_ages.kept(is_kept);
    const Formula row = all_rows.kept(is_kept);
    const Formula health = tamed(ages, inputs.capacities.kept(is_kept), row);
    const Formula start = where(0 < health[0], health[0], 1);
    records.insert(records.end(), {means_of(ages, (health - start) / start, row), start, ages[-1],
                                   ages.size(), ages[-1] - ages[-2]});
  }
  const std::vector<Formula> columns = columns_of(Formula::joined(records), life::kSpans + 4);
  const Formula* figures = &columns[life::kSpans];
  life::Knots<Formula> own{{0 * figures[0] + 1}, figures[1], figures[2], figures[3], 0};
  own.levels.insert(own.levels.end(), columns.begin(), columns.begin() + life::kSpans);
  own.levels.back() = life::last_level(own.levels.back(), own.levels[life::kSpans - 1]);

  std::vector<Formula> outputs =
      columns_of(Formula::of("Mean", outputs_of_members(run, tokens_of(own))), life::kOutputs);
  outputs.resize(life::kOutputsOfAnAnswer, 0);
  const life::Fan<Formula> fan(outputs);
  const Formula room = own.levels.back() - inputs.threshold / figures[0];
  const Formula age = all_ages[-1];
  const Formula ages = own.age.shaped({-1});
  const Formula back = Formula::counting(age.graph(), life::kSteadyingRows);
  const Formula counts = (age - ages < min(life::kSteadyingShare * age, life::kSteadyingAges)) *
                         (life::kFewestRows <= all_ages.size() - back);
  const auto time_at = [&](double so_many) {
    const Formula lefts =
        ages * life::Fan<Formula>::left(fan.stretched(so_many), room, so_many > 0).shaped({-1});
    return life::steadied((counts * log(ages + lefts)).sum() / counts.sum(), age, lefts[0]);
  };
  const Formula rul = time_at(0);
  return {rul, min(time_at(-lengths), rul), max(time_at(lengths), rul)};
}

}  // namespace batteryrul::deploy
