// Which cells a task can use, and why not the others.
#include <algorithm>
#include <cmath>

#include "batteryrul/core/error.h"
#include "batteryrul/samples/windows.h"
#include "cell_to_series.h"
#include "needed_columns.h"
#include "tasks/task_type.h"

namespace batteryrul::samples {
namespace {

/// Why a cell is of no use, or nothing.
std::string lack_of(const data::Cell& cell, const Task& task,
                    const std::vector<std::string>& features, Targets targets) {
  if (targets == Targets::kRequired && !has_values(cell, task.target)) {
    return task.target == kRul ? "censored, so without a RUL label" : "without " + task.target;
  }
  if (task.history.enabled() && !has_values(cell, task.history.column))
    return "without " + task.history.column;
  const auto lacking = std::find_if(features.begin(), features.end(), [&](const std::string& name) {
    return !has_values(cell, name);
  });
  return lacking == features.end() ? "" : "without " + *lacking;
}

/// RUL stays 0 for as long as a dead cell is cycled, which teaches and tests nothing.
void unlabel_dead_cycles(std::vector<double>& rul, Tally& tally) {
  const auto end =
      std::find_if(rul.rbegin(), rul.rend(), [](double left) { return left > 0; }).base();
  for (auto row = end; row != rul.end(); ++row) {
    if (row == end || std::isnan(*row)) continue;
    *row = NAN;
    ++tally["past end of life, and so not used as targets"];
  }
}

/// Whether the task measures the cell against its first row, although that is late in its life.
bool lacks_its_beginning(const data::Cell& cell, const tasks::Needs& needs,
                         const std::vector<std::string>& features) {
  constexpr double kLatestBeginning = 20;
  const std::vector<double>& cycles = cell.cycles();
  if (cycles.size() < 2 || cycles[0] <= std::max(kLatestBeginning, 2 * (cycles[1] - cycles[0])))
    return false;
  const std::vector<double>* capacity = cell.find("capacity_ah");
  const bool unrated = capacity != nullptr && std::find(capacity->begin(), capacity->end(),
                                                        cell.reference_ah) != capacity->end();
  const bool uses_soh = needs.reads_soh || std::count(features.begin(), features.end(), "soh") > 0;
  return needs.counts_from_start || (unrated && uses_soh);
}

std::string shortness_of(const Series& series, const Task& task, const tasks::Needs& needs,
                         Targets targets) {
  if (needs.compares_cells && series.size() < task.span())
    return concat("shorter than ", task.span(), " rows");
  constexpr double kNearlyThere = 0.95;
  if (task.at_cycle && (series.size() == 0 || series.cycles.back() < kNearlyThere * *task.at_cycle))
    return concat("without inputs up to cycle ", *task.at_cycle, ", which task.at_cycle needs");
  if (targets == Targets::kUnused) {
    return series.size() >= task.span()
               ? ""
               : concat("shorter than the ", task.span(), " cycles that task.window",
                        task.stride > 1 ? " and task.stride need" : " needs");
  }
  if (!labelled_windows(std::span(&series, 1), task).empty()) return "";
  return concat("shorter than the ", task.span() + task.reach(),
                " cycles that task.window, task.lead and task.horizon need");
}

}  // namespace

SkippedCell SkippedCell::of(const data::Cell& cell, std::string reason) {
  SkippedCell skipped{.name = cell.name,
                      .last_cycle = cell.size() > 0 ? cell.cycles().back() : cell.ending.age,
                      .reason = std::move(reason),
                      .conditions = cell.conditions,
                      .age_unit = cell.age_unit,
                      .ending = cell.ending};
  const std::vector<double>* soh = cell.find("soh");
  double first = NAN;
  for (size_t row = 0; soh != nullptr && row < cell.size(); ++row) {
    if (cell.is_set_aside(row) || std::isnan((*soh)[row])) continue;
    if (std::isnan(first)) first = (*soh)[row];
    skipped.soh = (*soh)[row];
    skipped.lasted = cell.cycles()[row];
  }
  skipped.wear = (first - skipped.soh) / (first - cell.threshold());
  if (cell.end_of_life && cell.ending.kind != data::Ending::Kind::kFailed)
    skipped.ending = {data::Ending::Kind::kFailed, *cell.end_of_life};
  return skipped;
}

Fleet make_fleet(std::vector<data::Cell> cells, const Task& task,
                 const std::vector<std::string>& features, const Cleaning& cleaning,
                 Targets targets) {
  const tasks::Needs needs = tasks::needs_of(task);
  require_columns(cells, task, features, targets);

  Fleet fleet;
  Tally tally;
  std::vector<std::string> late;
  std::map<std::string, std::vector<std::string>> skipped;
  for (data::Cell& source : cells) {
    const data::Cell cell = std::move(source);  // Freed as we go, for large fleets.
    const bool censored = targets == Targets::kRequired && task.censored && !has_values(cell, kRul);
    const Targets own = censored ? Targets::kUnused : targets;
    std::string reason = lack_of(cell, task, features, own);
    const bool has_columns = reason.empty();
    if (has_columns) {
      Series series = clean(cell, task, features, cleaning, tally);
      series.starts_late = lacks_its_beginning(cell, needs, features);
      if (series.starts_late) late.push_back(cell.name);
      if (targets == Targets::kRequired) series.soh = std::vector<double>();
      if (targets == Targets::kRequired && task.target == kRul)
        unlabel_dead_cycles(series.target, tally);
      reason = shortness_of(series, task, needs, own);
      if (reason.empty()) (censored ? fleet.censored : fleet.series).push_back(std::move(series));
    }
    if (reason.empty()) continue;
    fleet.skipped.push_back(SkippedCell::of(cell, reason));
    // A model of life answers for a short record in its own row.
    if (!(has_columns && needs.compares_cells && targets == Targets::kUnused))
      skipped[reason].push_back(cell.name);
  }
  for (const auto& [reason, names] : skipped) {
    fleet.notes.push_back(concat("skipped ", counted(std::ssize(names), "cell"), " ", reason, ": ",
                                 join_some(names)));
  }
  if (fleet.series.empty() && !(needs.compares_cells && targets == Targets::kUnused))
    throw InputError("no cell is left: ", join(fleet.notes, "; "));
  if (!late.empty()) {
    fleet.notes.push_back(concat("the first cycles are missing from ", join_some(late),
                                 ", so an aged cell counts as new; give the whole record",
                                 needs.counts_from_start ? "" : ", or --nominal-ah"));
  }
  for (const auto& [what, count] : tally) {
    fleet.notes.push_back(concat(counted(count, "cycle"), " ", what));
  }
  return fleet;
}

}  // namespace batteryrul::samples
