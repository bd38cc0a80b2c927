#pragma once

#include "batteryrul/experiment/config.h"
#include "batteryrul/experiment/manifest.h"

namespace batteryrul::experiment {

/// Calibrates a run's intervals on its own forecasts. No test row takes part in its own interval.
class Calibrating {
 public:
  Calibrating(const Config& config, const Manifest& manifest);

  void add(const eval::Forecast& forecast);
  void store_in(Manifest& manifest) const;

 private:
  struct OfFold {
    eval::Calibrator calibrator;
    /// What its validation windows are.
    eval::Evidence validation;
  };

  std::vector<OfFold> folds_;
  /// With folds of cells, every cell is held out once, and all of them calibrate for new data.
  std::optional<eval::Calibrator> across_folds_;
};

}  // namespace batteryrul::experiment
