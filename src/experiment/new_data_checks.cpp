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
  if (now.task().target == samples::kRul && !same_threshold) {
    log::warn(
        "the model predicts RUL to the end of life that it was trained on; another threshold "
        "changes only the labels");
  }
}

void warn_of_strange_inputs(const Manifest& manifest, const samples::Task& task,
                            const samples::Fleet& fleet) {
  if (task.changes) return;  // Such a model never sees levels.
  const samples::Fitted& fitted = manifest.folds.front().scalers;
  for (size_t i = 0; i < fitted.features.size(); ++i) {
    const auto [lowest, highest] = fitted.ranges.at(i);
    const double margin = (highest - lowest) / 2;
    std::vector<std::string> cells;
    for (const samples::Series& series : fleet.series) {
      // The median of the last window, so that one wild cycle raises no alarm.
      const std::vector<double>& values = series.feature(fitted.features[i]);
      const double latest = median({values.end() - task.window, values.end()});
      if (latest < lowest - margin || latest > highest + margin) cells.push_back(series.name);
    }
    if (cells.empty()) continue;
    log::warn(fitted.features[i], " ends far outside the training range of ", rounded_text(lowest),
              " to ", rounded_text(highest), " in ", join_some(cells),
              "; check its unit, and do not trust these predictions");
  }
}

}  // namespace batteryrul::experiment
