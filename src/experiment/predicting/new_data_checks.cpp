#include "new_data_checks.h"

#include <set>

#include "batteryrul/core/checksum.h"
#include "batteryrul/core/log.h"
#include "tasks/task_type.h"

namespace batteryrul::experiment {

std::string warn_of_training_data(const Manifest& manifest, const data::Dataset& dataset) {
  std::set<std::string> trained_on;
  for (const DataFile& file : manifest.data) trained_on.insert(file.sha256);
  for (const std::filesystem::path& file : dataset.files) {
    if (!trained_on.contains(sha256_of_file(file))) continue;
    std::string warning =
        file.string() +
        " was read in training, so these scores may include data that the model has seen";
    log::warn(warning);
    return warning;
  }
  return "";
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
  if (now.task().target == samples::kRul && tasks::needs_of(now.task()).threshold_column.empty() &&
      !same_threshold) {
    log::warn(
        "the model predicts RUL to the end of life that it was trained on; another threshold "
        "changes only the labels");
  }
}

}  // namespace batteryrul::experiment
