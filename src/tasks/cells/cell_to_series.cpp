#include "cell_to_series.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "batteryrul/core/error.h"
#include "batteryrul/core/random.h"
#include "batteryrul/core/statistics.h"
#include "batteryrul/data/check_ups.h"
#include "batteryrul/samples/history.h"
#include "tasks/task_type.h"

namespace batteryrul::samples {
namespace {

constexpr int64_t kFirstValuesCompared = 5;
constexpr double kWholeValueTolerance = 0.1;

std::vector<double> known_values(std::span<const double> values, size_t most) {
  std::vector<double> known;
  for (size_t i = 0; i < values.size() && known.size() < most; ++i) {
    if (!std::isnan(values[i])) known.push_back(values[i]);
  }
  return known;
}

/// A first cycle is often partial, so this is the median of the first few, or the first near it.
/// They are no more than one window holds, so no prediction looks ahead through them.
double value_to_relate_to(const data::Cell& cell, std::vector<double> values, const Task& task) {
  for (size_t row = 0; row < cell.standings.size(); ++row) {
    if (cell.is_set_aside(row)) values[row] = NAN;
  }
  const std::vector<double> first =
      known_values(values, std::min(task.window, kFirstValuesCompared));
  const double usual = median(first);
  if (task.relative_to_median) return usual;
  const auto whole = std::find_if(first.begin(), first.end(), [&](double value) {
    return std::abs(value - usual) <= kWholeValueTolerance * std::abs(usual);
  });
  return whole != first.end() ? *whole : usual;
}

/// Which rows stay, by the rules that select a benchmark's cycles.
std::vector<bool> selected_rows(const data::Cell& cell, const Task& task, const Cleaning& cleaning,
                                Tally& tally) {
  const std::vector<double>* soh = cell.find("soh");
  if (cleaning.dips > 0 && soh == nullptr) {
    throw InputError("clean.dips needs a capacity, which cell ", in_quotes(cell.name), " lacks");
  }
  std::vector<bool> keep(cell.size(), false);
  for (size_t row = 0; row < cell.size(); ++row) {
    const double cycle = cell.cycles()[row];
    if (cell.is_set_aside(row) || cycle > task.at_cycle.value_or(cycle)) continue;
    if (cycle < cleaning.first_cycle.value_or(cycle) ||
        cycle > cleaning.last_cycle.value_or(cycle)) {
      ++tally["dropped for lying outside clean.first_cycle and clean.last_cycle"];
    } else if (cleaning.dips > 0 && !data::is_check_up(cell.cycles(), row) &&
               std::abs((*soh)[row] - median_around(*soh, row, cleaning.dip_span)) >
                   cleaning.dips) {
      ++tally["dropped as dips, by a rule that looks ahead (clean.dips)"];
    } else {
      keep[row] = true;
    }
  }
  return keep;
}

void drop_outliers(const std::vector<double>& values, const Cleaning& cleaning,
                   std::vector<bool>& keep, Tally& tally) {
  for (size_t row = 0; cleaning.outliers > 0 && row < values.size(); ++row) {
    const double usual = median_around(values, row, cleaning.outlier_span);
    if (!keep[row] || !(std::abs(values[row] - usual) > cleaning.outliers * std::abs(usual)))
      continue;
    keep[row] = false;
    ++tally["dropped as outliers, by a rule that looks ahead (clean.outliers)"];
  }
}

void treat_missing(const data::Cell& cell, data::Column& column, Cleaning::Missing rule,
                   std::vector<bool>& keep, Tally& tally) {
  std::vector<double>& values = column.values;
  for (size_t row = 0; row < values.size(); ++row) {
    if (!std::isnan(values[row])) continue;
    if (rule == Cleaning::Missing::kPrevious && row > 0) values[row] = values[row - 1];
    if (!keep[row]) continue;
    if (rule == Cleaning::Missing::kError) {
      throw InputError("cell ", in_quotes(cell.name), " has no ", column.name, " at cycle ",
                       exact_text(cell.cycles()[row]), ", and clean.missing is \"error\"");
    }
    keep[row] = !std::isnan(values[row]);
    ++tally[(keep[row] ? "given the previous value of " : "dropped for lack of ") + column.name];
  }
}

void keep_rows(std::vector<double>& values, const std::vector<bool>& keep) {
  size_t kept = 0;
  for (size_t row = 0; row < values.size(); ++row) {
    if (keep[row]) values[kept++] = values[row];
  }
  values.resize(kept);
}

/// Puts a row for each cycle on the line between one check-up and the next, with no target. Such a
/// row is known only once the later check-up is, so no window ends at one.
void fill_between_check_ups(Series& series, std::vector<double>& fading) {
  constexpr double kMostRowsOfAGap = 1000;
  std::vector<int32_t> rows = {0};
  for (int64_t row = 1; row < series.size(); ++row) {
    const double gap = series.cycles[row] - series.cycles[row - 1];
    const bool is_filled = data::is_check_up(series.cycles, row);
    rows.push_back(rows.back() + (is_filled ? std::lround(std::min(gap, kMostRowsOfAGap)) : 1));
  }
  if (rows.back() < series.size()) return;
  const auto fill = [&](std::vector<double>& values, bool on_the_line) {
    if (values.empty()) return;
    std::vector<double> all(rows.back() + 1, NAN);
    for (size_t i = 0; i < rows.size(); ++i) {
      all[rows[i]] = values[i];
      for (int32_t row = i > 0 ? rows[i - 1] + 1 : 0; on_the_line && row < rows[i]; ++row)
        all[row] = std::lerp(values[i - 1], values[i],
                             static_cast<double>(row - rows[i - 1]) / (rows[i] - rows[i - 1]));
    }
    values = std::move(all);
  };
  fill(series.target, false);
  for (std::vector<double>* values : {&series.cycles, &series.soh, &fading}) fill(*values, true);
  for (data::Column& column : series.features) fill(column.values, true);
  series.measured_rows = std::move(rows);
}

std::optional<double> threshold_of(const data::Cell& cell, const std::string& target) {
  if (target == "capacity_ah") return cell.threshold_ah;
  if (target != "soh") return std::nullopt;
  return cell.threshold_ah && cell.reference_ah ? *cell.threshold_ah / *cell.reference_ah
                                                : cell.threshold_soh;
}

std::vector<double> low_cycles_of(const data::Cell& cell) {
  const char* column = cell.threshold_ah ? "capacity_ah" : "soh";
  const std::vector<double>* values = cell.find(column);
  const std::optional<double> threshold = threshold_of(cell, column);
  std::vector<double> low;
  for (size_t row = 0; values != nullptr && threshold && row < cell.size(); ++row) {
    if ((*values)[row] <= *threshold && !cell.is_set_aside(row)) low.push_back(cell.cycles()[row]);
  }
  return low;
}

/// The change of Q(V) has no value before its reference cycle, but the history needs those rows.
/// Only a window at task.at_cycle sees them, so nothing is read ahead.
void fill_opening(std::vector<double>& values, const std::vector<bool>& keep) {
  const auto known = std::ranges::find_if(values, [](double v) { return !std::isnan(v); });
  if (known != values.end() && keep[known - values.begin()])
    std::fill(values.begin(), known, *known);
}

void add_changes_since_start(Series& series, int64_t window) {
  const size_t count = series.features.size();
  for (size_t i = 0; i < count; ++i) {
    data::Column change = series.features[i];
    if (change.name == kCycle) continue;
    const double start =
        median(known_values(change.values, std::min(window, kFirstValuesCompared)));
    for (double& value : change.values) value -= start;
    change.name += kSinceStart;
    series.features.push_back(std::move(change));
  }
}

uint32_t opening_of(const data::Cell& cell) {
  constexpr size_t kRows = 3;
  const std::vector<double>* health = cell.find("capacity_ah");
  if (health == nullptr) health = cell.find("soh");
  uint64_t digest = 0;
  for (size_t row = 0; health != nullptr && row < std::min(kRows, cell.size()); ++row) {
    for (const double value : {cell.cycles()[row], (*health)[row]})
      digest = derive_seed(digest, std::bit_cast<uint32_t>(static_cast<float>(value)));
  }
  return static_cast<uint32_t>(digest);
}

void take_over_doubts(Series& series, const data::Cell& cell, const Task& task) {
  for (size_t row = 0; row < cell.standings.size(); ++row) {
    if (cell.standings[row] == data::Standing::kInHindsight)
      series.barred_cycles.push_back(cell.cycles()[row]);
  }
  if (series.size() == 0) return;
  if (task.at_cycle) series.barred_cycles.assign(series.cycles.begin(), series.cycles.end() - 1);
  for (const data::Note& note : cell.notes) {
    if (note.is_warning) series.doubts.push_back(note.what.substr(0, note.what.find(';')));
  }
  if (task.at_cycle && cell.cycles().back() > *task.at_cycle) {
    series.doubts.push_back(concat("this model reads no cycle after ", *task.at_cycle));
  } else if (cell.is_set_aside(cell.size() - 1) && cell.ending.reason.empty()) {
    series.doubts.push_back(
        concat("its rows after ", exact_text(series.cycles.back()),
               " are set aside as not comparable; if the cell has failed, give --comparable all"));
  }
}

}  // namespace

Cleaning Cleaning::read(Options& options) {
  return {.missing = options.choice<Missing>("missing", {{"drop", Missing::kDrop},
                                                         {"previous", Missing::kPrevious},
                                                         {"error", Missing::kError}}),
          .first_cycle = options.optional_number("first_cycle", {}),
          .last_cycle = options.optional_number("last_cycle", {}),
          .dips = options.number("dips", 0, {0, 1}),
          .dip_span = options.integer("dip_span", 11, {3, 1001}),
          .outliers = options.number("outliers", 0, {0, 1000}),
          .outlier_span = options.integer("outlier_span", 7, {3, 1001})};
}

Series clean(const data::Cell& cell, const Task& task, const std::vector<std::string>& features,
             const Cleaning& cleaning, Tally& tally) {
  const std::vector<double>* target = cell.find(task.target);
  Series series{.name = cell.name,
                .cycles = cell.cycles(),
                .target = target != nullptr ? *target : std::vector<double>(cell.size(), NAN),
                .end_of_life = cell.end_of_life,
                .threshold = threshold_of(cell, task.target),
                .reference_ah = cell.reference_ah,
                .low_cycles = low_cycles_of(cell),
                .low_check_ups = cell.low_check_ups,
                .set = cell.set,
                .lab = cell.lab,
                .age_unit = cell.age_unit,
                .conditions = cell.conditions,
                .opening = opening_of(cell),
                .copy_of = cell.copy_of,
                .ending = cell.ending};
  if (const std::vector<double>* soh = cell.find("soh")) series.soh = *soh;
  std::vector<bool> keep = selected_rows(cell, task, cleaning, tally);
  for (const std::string& name : features) {
    data::Column& column = series.features.emplace_back(data::Column{name, *cell.find(name)});
    if (name != kCycle) drop_outliers(column.values, cleaning, keep, tally);
    if (task.relative && name != task.target && name != kCycle) {
      const double first = value_to_relate_to(cell, column.values, task);
      if (first == 0)
        throw InputError("task.relative: ", name, " starts at 0 in cell ", in_quotes(cell.name));
      for (double& value : column.values) value /= first;
    }
    if (task.at_cycle && data::is_curve_change(name)) fill_opening(column.values, keep);
    treat_missing(cell, column, cleaning.missing, keep, tally);
  }
  data::Column fading{task.history.column};
  if (task.history.enabled()) {
    fading.values = *cell.find(fading.name);
    treat_missing(cell, fading, cleaning.missing, keep, tally);
  }
  keep_rows(fading.values, keep);
  keep_rows(series.cycles, keep);
  keep_rows(series.target, keep);
  for (data::Column& column : series.features) keep_rows(column.values, keep);
  keep_rows(series.soh, keep);
  if (task.since_start) add_changes_since_start(series, task.window);
  if (task.fills_check_ups) fill_between_check_ups(series, fading.values);
  series.history_threshold = threshold_of(cell, tasks::needs_of(task).threshold_column).value_or(0);
  std::ranges::move(
      history_columns(task.history, series.cycles, fading.values, series.history_threshold),
      std::back_inserter(series.features));
  take_over_doubts(series, cell, task);
  return series;
}

}  // namespace batteryrul::samples
