#include "cell_notes.h"

#include "batteryrul/core/log.h"
#include "batteryrul/core/units.h"
#include "batteryrul/data/check_ups.h"
#include "batteryrul/eval/rollout.h"

namespace batteryrul::experiment {
namespace {

std::string outside(const std::string& what, samples::Range range) {
  return concat(what, " is far outside the training range of ", rounded_text(range.lowest), " to ",
                rounded_text(range.highest));
}

bool is_beyond(double value, samples::Range range, double factor) {
  return range.highest > 0 && (value < range.lowest / factor || value > range.highest * factor);
}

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

CellNotes::CellNotes(const Manifest& manifest, const samples::Task& task, samples::SpentCells spent)
    : task_(task), fitted_(manifest.widest_ranges()), spent_(std::move(spent)) {
  // What the spent cells show is nothing strange in a running one.
  for (const samples::SpentCell* cell : spent_) {
    samples::Fitted shown{.features = samples::trait_names()};
    for (const double trait : samples::traits_of(cell->curve)) shown.ranges.push_back({0, trait});
    fitted_.widen(shown);
  }
}

std::vector<std::string> CellNotes::strange_inputs(const samples::Series& series,
                                                   int64_t row) const {
  // Shares of the training range's width. History features are logarithms, so less means more.
  constexpr double kMargin = 0.5;
  constexpr double kHistoryMargin = 0.1;
  std::vector<std::string> notes;
  std::vector<std::string> of_history;
  // A model of changes never sees levels.
  for (size_t i = 0; !task_.changes && i < fitted_.features.size(); ++i) {
    const std::string& name = fitted_.features[i];
    const bool is_history = task_.is_of_history(name);
    const samples::Range range = fitted_.ranges.at(i);
    const double margin = (range.highest - range.lowest) * (is_history ? kHistoryMargin : kMargin);
    const auto is_far = [&](double value) {
      return value < range.lowest - margin || value > range.highest + margin;
    };
    // The median of the window too, so that one wild cycle raises no alarm.
    const auto end = series.feature(name).begin() + row + 1;
    if (!is_far(end[-1]) || !is_far(median({end - task_.span(), end}))) continue;
    (is_history ? of_history : notes).push_back(is_history ? name : outside(name, range));
  }
  if (!of_history.empty())
    notes.push_back("its fade is far outside the training range (" + join_some(of_history, 2) +
                    ")");
  return notes;
}

std::vector<std::string> CellNotes::strange_record(const samples::Series& series,
                                                   int64_t row) const {
  constexpr double kSizeFactor = 1.5;
  constexpr double kSpacingFactor = 2;
  std::vector<std::string> notes;
  if (task_.history.enabled() && series.reference_ah &&
      is_beyond(*series.reference_ah, fitted_.sizes_ah, kSizeFactor))
    notes.push_back(outside("its capacity", fitted_.sizes_ah) + " Ah");
  if (row > 0 && is_beyond(series.spacing(row), fitted_.spacings, kSpacingFactor))
    notes.push_back(outside("the step between its rows", fitted_.spacings) + " cycles");
  return notes;
}

std::vector<std::string> CellNotes::strange_life(const samples::Series& series, int64_t row) const {
  constexpr double kLowestThreshold = 0.7;
  constexpr double kHighestThreshold = 0.95;
  constexpr double kRounding = 1e-6;
  constexpr double kTraitFactor = 1.25;
  std::vector<std::string> notes;
  if (series.history_threshold < kLowestThreshold - kRounding ||
      series.history_threshold > kHighestThreshold + kRounding)
    notes.emplace_back("its threshold is outside the 70% to 95% of SOH that the model is made for");
  const samples::LifeQuestion question = samples::question_at(series, row, spent_);
  const std::vector<double> traits = samples::traits_of(question.own);
  std::vector<std::string> strange;
  for (size_t i = 0; i < traits.size(); ++i) {
    if (traits[i] > kTraitFactor * fitted_.ranges.at(i).highest)
      strange.push_back(fitted_.features[i]);
  }
  if (!strange.empty())
    notes.push_back("its record is unlike any that the model has seen, in " +
                    join(strange, " and "));
  if (!spent_.empty() && question.precedents.empty()) {
    notes.emplace_back("no spent cell fell as far as its threshold, so none was used");
  } else if (!spent_.empty() &&
             question.own.age() >
                 kTraitFactor *
                     std::ranges::max(question.precedents, {}, &samples::Precedent::life).life) {
    notes.emplace_back("it is far older than any spent cell became, so it may be of another kind");
  }
  return notes;
}

std::vector<std::string> CellNotes::check(const samples::Series& series, int64_t row) {
  std::vector<std::string> notes =
      task_.life ? strange_life(series, row) : strange_inputs(series, row);
  std::ranges::move(strange_record(series, row), std::back_inserter(notes));
  for (std::string& warning : latest_warnings_[series.name] = notes)
    warning += task_.life ? "; take these answers with care"
                          : "; check the data, and do not trust these predictions";
  return notes;
}

void CellNotes::annotate(eval::Forecast& forecast, const samples::Series& series, int64_t row) {
  std::vector<std::string>& notes = forecast.notes = check(series, row);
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
  const std::optional<double> end = known_end(series, row, task_.rollout.run);
  if (end && has_recovered(series, row)) {
    warnings.push_back(
        notes.emplace_back(concat("it fell to the threshold at ", age_text(*end, series.age_unit),
                                  ", but is above it again, so it has life left")));
  } else if (end) {
    if (is_rul) {
      forecast.predicted.front().assign(forecast.lower.size(), 0);
      forecast.lower = forecast.upper = forecast.predicted.front();
      forecast.end_of_life = forecast.earliest_end = forecast.latest_end = *end;
      notes.clear();
      warnings.clear();
    }
    notes.push_back("past end of life since " + age_text(*end, series.age_unit));
    warnings.emplace_back("already past end of life");
    if (!series.is_low_at(row) && series.history_threshold > 0)
      warnings.push_back(notes.emplace_back("its last row is above the threshold again"));
  } else if (series.is_low_at(row)) {
    if (is_rul) forecast.lower.assign(forecast.lower.size(), 0);
    warnings.push_back(
        notes.emplace_back("at or below the threshold now, so its end of life may have come"));
  }
}

void CellNotes::warn() const {
  std::map<std::string, std::vector<std::string>> cells;
  for (const auto& [cell, warnings] : latest_warnings_) {
    for (const std::string& warning : warnings) cells[warning].push_back(cell);
  }
  for (const auto& [warning, names] : cells) log::warn(join_some(names), ": ", warning);
}

}  // namespace batteryrul::experiment
