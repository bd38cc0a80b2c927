#include "new_data_checks.h"

#include <set>

#include "batteryrul/core/checksum.h"
#include "batteryrul/core/log.h"

namespace batteryrul::experiment {

void warn_of_training_data(const Manifest& manifest, const data::Dataset& dataset) {
  std::set<std::string> trained_on;
  for (const DataFile& file : manifest.data) trained_on.insert(file.sha256);
  for (const std::filesystem::path& file : dataset.files) {
    if (!trained_on.contains(sha256_of_file(file))) continue;
    return log::warn(
        file.string(),
        " was read in training, so these scores may include data that the model has seen");
  }
}

void warn_of_reading(const Config& trained, const Config& now, const NewData& data) {
  for (const auto& [meaning, unit] : now.reading.units) {
    if (!trained.reading.units.contains(meaning) ||
        data.reading.value("units", Json::object()).contains(meaning))
      continue;
    log::warn(meaning, " is read in ", unit,
              " as in training, whatever its header says; --unit changes that");
  }
  const bool same_threshold = now.reading.eol_ah == trained.reading.eol_ah &&
                              now.reading.eol_fraction == trained.reading.eol_fraction;
  if (now.task().target == samples::kRul && !now.task().history.enabled() && !same_threshold) {
    log::warn(
        "the model predicts RUL to the end of life that it was trained on; another threshold "
        "changes only the labels");
  }
}

StrangeInputs::StrangeInputs(const Manifest& manifest, const samples::Task& task)
    : task_(task), fitted_(manifest.folds.front().scalers) {
  for (const Fold& fold : manifest.folds) fitted_.widen(fold.scalers);
}

std::vector<std::string> StrangeInputs::notes_at(const samples::Series& series, int64_t row) {
  // Shares of the training range's width. History features are logarithms, so less means more.
  constexpr double kMargin = 0.5;
  constexpr double kHistoryMargin = 0.1;
  constexpr double kSizeFactor = 1.5;
  const auto outside = [](const std::string& name, samples::Range range) {
    return concat(name, " is far outside the training range of ", rounded_text(range.lowest),
                  " to ", rounded_text(range.highest));
  };
  std::vector<std::string> notes;
  std::vector<std::string> of_history;
  // A model of changes never sees levels.
  for (size_t i = 0; !task_.changes && i < fitted_.features.size(); ++i) {
    const std::string& name = fitted_.features[i];
    const bool is_history = std::ranges::count(task_.features, name) == 0;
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
  const samples::Range sizes = fitted_.sizes_ah;
  if (task_.history.enabled() && series.reference_ah && sizes.highest > 0 &&
      (*series.reference_ah < sizes.lowest / kSizeFactor ||
       *series.reference_ah > sizes.highest * kSizeFactor))
    notes.push_back(outside("its capacity", sizes) + " Ah");
  if (notes.empty()) {
    latest_notes_.erase(series.name);
  } else {
    latest_notes_[series.name] = notes;
  }
  return notes;
}

void StrangeInputs::warn() const {
  std::map<std::string, std::vector<std::string>> cells;
  for (const auto& [cell, notes] : latest_notes_) {
    for (const std::string& note : notes) cells[note].push_back(cell);
  }
  for (const auto& [note, names] : cells)
    log::warn(join_some(names), ": ", note, "; check the unit, and do not trust these predictions");
}

bool mark_if_dead(eval::Forecast& forecast, const samples::Series& series,
                  const samples::Task& task) {
  // Only the last of the run of cycles at the threshold shows that life has ended.
  if (!series.end_of_life || forecast.cycle < *series.end_of_life + task.rollout.run - 1)
    return false;
  if (task.target == samples::kRul) {
    forecast.predicted.front().assign(forecast.lower.size(), 0);
    forecast.lower = forecast.upper = forecast.predicted.front();
    forecast.notes.clear();
  }
  forecast.notes.push_back("past end of life since cycle " + exact_text(*series.end_of_life));
  return true;
}

}  // namespace batteryrul::experiment
