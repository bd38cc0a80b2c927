#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "batteryrul/eval/metrics.h"

namespace batteryrul::eval {

enum class Split { kTrain, kValidation, kTest };

const char* name_of(Split split);

/// What was predicted at one cycle of one cell.
struct Forecast {
  Split split = Split::kTest;
  int64_t fold = 0;
  std::string cell;
  /// The last cycle seen, and how many rows past it the first value lies.
  double cycle = 0;
  int64_t first_step = 0;
  /// A value for each step; NaN where nothing was measured.
  std::vector<double> actual;
  /// The same steps from each predictor: the model, then the baselines.
  std::vector<std::vector<double>> predicted;
};

/// Where the rollouts of one cell found its end of life.
struct Life {
  std::string cell;
  /// Empty for a censored cell.
  std::optional<double> actual;
  /// For each predictor; empty if it never reached the threshold.
  std::vector<std::optional<double>> predicted;
  /// The last cycle that the rollouts saw.
  double start = 0;

  bool ended_before_start() const { return actual && *actual <= start; }
};

/// Metrics for each predictor, by split, and within a split by cell and by step.
struct Scores {
  using ByPredictor = std::vector<Metrics>;

  struct OfSplit {
    ByPredictor all;
    /// In the order first seen.
    std::vector<std::pair<std::string, ByPredictor>> cells;
    std::map<std::string, size_t> cell_index;
    std::map<int64_t, ByPredictor> steps;
  };

  /// The model's kind, then the names of the baselines.
  std::vector<std::string> predictors;
  std::map<Split, OfSplit> splits;
  std::vector<Life> lives;

  void add(const Forecast& forecast);
};

}  // namespace batteryrul::eval
