#include "batteryrul/samples/task.h"

#include <algorithm>
#include <cmath>

#include "batteryrul/core/log.h"
#include "batteryrul/samples/history.h"

namespace batteryrul::samples {
namespace {

constexpr double kLeastPresentShare = 0.9;

bool is_listed(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

/// Whether the column is the RUL, or the cell's whole life, give or take a constant.
bool gives_away_rul(const std::vector<data::Cell>& cells, const std::string& name) {
  for (const bool whole_life : {false, true}) {
    double lowest = INFINITY;
    double highest = -lowest;
    for (const data::Cell& cell : cells) {
      const std::vector<double>* rul = cell.find(kRul);
      const std::vector<double>& values = *cell.find(name);
      for (size_t row = 0; rul != nullptr && row < cell.size() && !(highest - lowest > 1); ++row) {
        const double offset = values[row] - (*rul)[row] - (whole_life ? cell.cycles()[row] : 0);
        if (std::isnan(offset) || (*rul)[row] <= 0) continue;
        lowest = std::min(lowest, offset);
        highest = std::max(highest, offset);
      }
    }
    if (highest >= lowest && highest - lowest < 0.5) return true;
  }
  return false;
}

}  // namespace

bool Task::is_forecast() const {
  return is_listed(features, target);
}

std::vector<std::string> Task::inputs() const {
  std::vector<std::string> names = features;
  for (const std::string& name : features) {
    if (since_start && name != kCycle) names.push_back(name + kSinceStart);
  }
  for (HistoryFeature& feature : history_features(history))
    names.push_back(std::move(feature.name));
  return names;
}

bool Task::is_of_history(const std::string& input) const {
  return !is_listed(features, input) && !input.ends_with(kSinceStart);
}

std::vector<std::string> default_features(const std::vector<data::Cell>& cells) {
  std::vector<std::string> features;
  for (const data::Column& column : cells.front().columns) {
    double present = 0;
    double rows = 0;
    const bool everywhere = std::all_of(cells.begin(), cells.end(), [&](const data::Cell& cell) {
      const std::vector<double>* values = cell.find(column.name);
      if (values == nullptr) return false;
      present +=
          std::count_if(values->begin(), values->end(), [](double v) { return !std::isnan(v); });
      rows += values->size();
      return true;
    });
    if (column.name == kRul || data::is_curve_change(column.name) || !everywhere ||
        present < kLeastPresentShare * rows)
      continue;
    if (column.name != kCycle && gives_away_rul(cells, column.name)) {
      log::warn(column.name, " gives away the end of life, so it is not among the inputs");
    } else {
      features.push_back(column.name);
    }
  }
  log::info("inputs: ", join(features));
  return features;
}

}  // namespace batteryrul::samples
