#pragma once

#include "batteryrul/experiment/config.h"
#include "batteryrul/experiment/manifest.h"

namespace batteryrul::experiment {

/// Calibrates a run's intervals on its own forecasts: those of the validation data or, with folds
/// of cells, those of every cell where it was held out. No cell takes part in its own interval.
class Calibrating {
 public:
  Calibrating(const Config& config, const Manifest& manifest);

  void add(const eval::Forecast& forecast);
  void store_in(Manifest& manifest) const;

 private:
  eval::Calibrator calibrator_;
  /// What the folds leave out.
  eval::Evidence held_out_;
  /// The cells that each fold tests. Empty if the split has no folds.
  std::vector<std::set<std::string>> folds_;
  eval::Evidence validation_;
};

}  // namespace batteryrul::experiment
