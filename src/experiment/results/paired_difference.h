#pragma once

#include "comparison.h"

namespace batteryrul::experiment {

inline constexpr double kDifferenceLevel = 0.95;

/// The scores of a run's model, or of one of its naive answers.
struct Entrant {
  const ScoredRun* run;
  std::string predictor;
  bool is_model;

  /// On all of the test. NaN if the run lacks the measure.
  double figure(const std::string& measure) const;
};

/// One row's figure less another's, over runs that were tested on the same data.
struct PairedDifference {
  double mean = NAN;
  /// NaN with a single cell.
  double lower = NAN;
  double upper = NAN;
  int64_t pairs = 0;
  int64_t wins = 0;
  int64_t cells = 0;

  /// The interval allows for the luck of the cells, by resampling them, and for that of the seeds.
  static PairedDifference of(std::span<const Entrant> own, std::span<const Entrant> others,
                             const std::string& measure);
};

}  // namespace batteryrul::experiment
