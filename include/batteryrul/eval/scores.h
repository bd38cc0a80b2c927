#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "batteryrul/eval/forecast.h"
#include "batteryrul/eval/metrics.h"
#include "batteryrul/eval/prognosis.h"

namespace batteryrul::eval {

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

  struct OfCell {
    std::string name;
    ByPredictor metrics;
    /// Only for RUL, of the first step.
    std::vector<Prognosis> prognoses;
    /// The same, with every value in percent of the cell's life.
    ByPredictor over_life;
    /// The folds that tested it.
    std::set<int64_t> folds;
  };

  struct OfSplit {
    ByPredictor all;
    /// In the order first seen.
    std::vector<OfCell> cells;
    std::map<std::string, size_t> cell_index;
    std::map<int64_t, ByPredictor> steps;
  };

  /// The model's kind, then the names of the baselines.
  std::vector<std::string> predictors;
  std::map<Split, OfSplit> splits;
  std::vector<Life> lives;
  /// Given if the target is RUL.
  std::optional<PrognosisRules> rules;
  /// Whether cells are named "set/cell".
  bool in_sets = false;

  void add(const Forecast& forecast);
};

}  // namespace batteryrul::eval
