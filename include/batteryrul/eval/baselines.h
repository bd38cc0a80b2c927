#pragma once

#include <span>
#include <string>
#include <vector>

#include "batteryrul/core/statistics.h"
#include "batteryrul/samples/life_samples.h"
#include "batteryrul/samples/windows.h"

namespace batteryrul::eval {

/// The naive answers that a model has to beat. Which there are depends on the task:
///
/// - RUL: "mean_life_left", among the training cells that reached the cycle.
/// - With task.life also a "line" through the later half of the record, the spent cells'
///   "median_life", and their "scaled_lives": each by how much sooner or later it faded as far.
/// - A forecast: "last_value", and a "line" through the history.
/// - Otherwise: the "mean" of the training targets, a line on the "best_input", and the
///   "last_value" of the anchor, if there is one.
struct NaiveBaselines {
  /// The last cycles of the training cells' lives, rising, and the mean of those from each on.
  std::vector<double> lives;
  std::vector<double> mean_lives;
  double mean_target = 0;
  std::string best_input;
  Line best_line;

  static NaiveBaselines fit(const samples::Task& task, const std::vector<std::string>& features,
                            std::span<const samples::Series> series,
                            std::span<const samples::Window> training);

  static std::vector<std::string> names(const samples::Task& task);

  /// For each of names(), `steps` values from task.lead on, seen from row `last`. The line goes
  /// through the `history` rows up to it.
  std::vector<std::vector<double>> predict(const samples::Task& task, const samples::Series& series,
                                           int64_t last, int64_t history, int64_t steps,
                                           const samples::SpentCells& spent = {}) const;
};

}  // namespace batteryrul::eval
