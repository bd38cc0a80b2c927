#include "cell_notes.h"

#include "batteryrul/core/log.h"
#include "batteryrul/core/units.h"
#include "batteryrul/data/check_ups.h"
#include "batteryrul/eval/rollout.h"

namespace batteryrul::experiment {
namespace {

const data::Ending kNoEnding;
constexpr const char* kSpent = "already past end of life";

/// The end of life, if the rows up to `row` show it. Of a run of low cycles only the last does.
std::optional<double> known_end(const samples::Series& series, int64_t row, int64_t run) {
  const double cycle = series.cycles[row];
  std::optional<double> end;
  for (const data::LowCheckUp& low : series.low_check_ups) {
    if (low.cycle == cycle || (low.confirms && low.cycle < cycle)) end = low.crossing;
  }
  if (end || !series.low_check_ups.empty()) return end;
  const bool is_shown =
      series.end_of_life && row >= run - 1 && series.cycles[row - run + 1] >= *series.end_of_life;
  return is_shown ? series.end_of_life : std::nullopt;
}

/// Whether it is above the threshold at a check-up, or for more cycles than scatter explains.
bool has_recovered(const samples::Series& series, int64_t row) {
  constexpr int64_t kFewestCycles = 3;
  const int64_t rows = data::is_check_up(series.cycles, row) ? 1 : kFewestCycles;
  bool is_above = !series.low_cycles.empty() && row >= rows;
  for (int64_t i = 0; is_above && i < rows; ++i) is_above = !series.is_low_at(row - i);
  return is_above;
}

}  // namespace

CellNotes::CellNotes(const Manifest& manifest, const samples::Task& task,
                     const tasks::Forecaster& forecaster)
    : task_(task), fitted_(manifest.widest_ranges()), forecaster_(forecaster) {}

std::vector<std::string> CellNotes::check(const samples::Series& series, int64_t row) {
  tasks::Doubts doubts = forecaster_.doubts(fitted_, series, row);
  for (std::string& warning : latest_warnings_[series.name] = doubts.clauses)
    warning.append("; ").append(doubts.advice);
  return std::move(doubts.clauses);
}

void CellNotes::annotate(eval::Forecast& forecast, const samples::Series& series, int64_t row) {
  std::vector<std::string>& notes = forecast.notes;
  std::ranges::move(check(series, row), std::back_inserter(notes));
  if (series.starts_late)
    notes.emplace_back("its first cycles are missing, so it counts as less worn than it is");
  if (!series.soh.empty()) forecast.soh = series.soh[row];
  note_end_of_life(forecast, series, row);
  if (row + 1 == series.size())
    notes.insert(notes.end(), series.doubts.begin(), series.doubts.end());
  if (!series.age_unit.empty()) notes.push_back("in " + series.age_unit + ", not cycles");
  if (task_.target != samples::kRul || !std::isnan(forecast.end_of_life)) return;
  const double from = eval::cycle_after(series, row, task_.lead);
  forecast.end_of_life = from + forecast.predicted.front().front();
  forecast.earliest_end = from + forecast.lower.front();
  forecast.latest_end = from + forecast.upper.front();
}

void CellNotes::note_end_of_life(eval::Forecast& forecast, const samples::Series& series,
                                 int64_t row) {
  std::vector<std::string>& notes = forecast.notes;
  const bool is_rul = task_.target == samples::kRul;
  if (is_rul && fitted_.outlives_threshold) return;
  std::vector<std::string>& warnings = latest_warnings_[series.name];
  const data::Ending& ending = row + 1 == series.size() ? series.ending : kNoEnding;
  const bool has_failed = ending.kind == data::Ending::Kind::kFailed;
  const std::optional<double> end =
      has_failed ? ending.age : known_end(series, row, task_.rollout.run);
  if (end && !has_failed && has_recovered(series, row)) {
    warnings.push_back(
        notes.emplace_back(concat("it fell to the threshold at ", age_text(*end, series.age_unit),
                                  ", but is above it again, so it has life left")));
  } else if (end) {
    forecast.is_spent = true;
    if (is_rul) {
      forecast.predicted.front().assign(forecast.lower.size(), 0);
      forecast.lower = forecast.upper = forecast.predicted.front();
      forecast.end_of_life = forecast.earliest_end = forecast.latest_end = *end;
      notes.clear();
      warnings.clear();
    }
    notes.push_back("past end of life since " + age_text(*end, series.age_unit));
    warnings.emplace_back(kSpent);
    if (!has_failed && !series.is_low_at(row) && series.history_threshold > 0)
      warnings.push_back(notes.emplace_back("its last row is above the threshold again"));
  } else if (series.is_low_at(row)) {
    if (is_rul) forecast.lower.assign(forecast.lower.size(), 0);
    warnings.push_back(
        notes.emplace_back("at or below the threshold now, so its end of life may have come"));
  }
  if (ending.reason.empty() || ending.kind == data::Ending::Kind::kRunning) return;
  notes.push_back(ending.reason);
  if (ending.kind != data::Ending::Kind::kUnconfirmed) return;
  warnings.emplace_back(
      "the newest row fell suddenly, and is set aside until a later one confirms it");
  if (is_rul)
    forecast.lower.front() = std::min(forecast.lower.front(), ending.age - forecast.cycle);
}

void CellNotes::warn(bool is_whole_test) const {
  std::map<std::string, std::vector<std::string>> cells;
  for (const auto& [cell, warnings] : latest_warnings_) {
    for (const std::string& warning : warnings) cells[warning].push_back(cell);
  }
  if (is_whole_test) cells.erase(kSpent);
  for (const auto& [warning, names] : cells) log::warn(join_some(names), ": ", warning);
}

}  // namespace batteryrul::experiment
