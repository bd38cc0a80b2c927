#include "batteryrul/samples/task.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "batteryrul/core/log.h"

namespace batteryrul::samples {
namespace {

constexpr double kLeastPresentShare = 0.9;

bool is_listed(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

void check_features(const Task& task, const Options& options) {
  if (is_listed(task.features, kRul)) {
    options.reject("features",
                   "cannot hold \"rul\": it is a label, computed from the cell's future");
  }
  if (std::set(task.features.begin(), task.features.end()).size() != task.features.size()) {
    options.reject("features", "names a column twice");
  }
  if (task.is_forecast() && task.lead == 0) {
    options.reject("lead", concat("is 0, so the target ", in_quotes(task.target),
                                  " would be its own input; set it to 1 or more, or take the "
                                  "target out of task.features"));
  }
  if (!task.anchor.empty() && !is_listed(task.features, task.anchor)) {
    options.reject("anchor",
                   concat("is ", in_quotes(task.anchor),
                          ", which is not among task.features; name one of them, or \"none\""));
  }
  if (task.changes && task.window < 2)
    options.reject("changes", "needs a task.window of at least 2");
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

Rollout read_rollout(const Task& task, Options& options) {
  const Rollout rollout{.enabled = options.flag("rollout", false),
                        .start = options.number("rollout_start", 0.5, {0, 1}),
                        .limit = options.integer("rollout_limit", 5000, {1, 1e6}),
                        .scatter = options.integer("rollout_scatter", 0, {0, 1001})};
  if (!rollout.enabled) return rollout;
  const bool feeds_itself =
      std::all_of(task.features.begin(), task.features.end(),
                  [&](const std::string& name) { return name == task.target || name == kCycle; });
  if (!task.is_forecast() || !feeds_itself) {
    options.reject("rollout",
                   "feeds forecasts back as inputs, so task.features must hold the target, and "
                   "besides it only \"cycle\"");
  }
  if (task.lead != 1) options.reject("rollout", "needs a task.lead of 1");
  return rollout;
}

}  // namespace

bool Task::is_forecast() const {
  return is_listed(features, target);
}

Task Task::read(Options& options) {
  Task task;
  task.target = options.text("target", kRul);
  if (task.target == kCycle) options.reject("target", "cannot be \"cycle\"");
  task.features = options.texts(
      "features", task.target == kRul ? std::vector<std::string>{} : std::vector{task.target});
  if (task.features.empty() && task.target != kRul) options.reject("features", "is empty");
  task.window = options.integer("window", 15, {1, 4096});
  task.lead = options.integer("lead", task.is_forecast() ? 1 : 0, {0, 1e5});
  task.horizon = options.integer("horizon", 1, {1, 4096});
  task.anchor = options.text("anchor", task.is_forecast() ? task.target : "none");
  if (task.anchor == "none") task.anchor.clear();
  task.changes =
      options.flag("changes", task.features == std::vector{task.anchor} && task.window > 1);
  task.relative = options.flag("relative", false);
  task.select = options.integer("select", 0, {0, 1e4});
  check_features(task, options);
  task.rollout = read_rollout(task, options);
  return task;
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
    if (column.name == kRul || !everywhere || present < kLeastPresentShare * rows) continue;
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
