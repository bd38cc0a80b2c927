#pragma once

#include "batteryrul/experiment/training.h"
#include "batteryrul/tables/table.h"

namespace batteryrul::tuning {

struct TuneRequest {
  /// With a "tune" section.
  experiment::ConfigSource config;
  std::filesystem::path data_folder;
  std::filesystem::path out;
  experiment::Existing existing = experiment::Existing::kRefuse;
  std::string device = "auto";
  /// For each trial.
  int threads = 1;
  /// Trials at a time; 0 fills the cores.
  int jobs = 0;
};

/// Searches the config's space, and leaves the study, its table and the best config in the folder.
/// Wrong input is found before the first trial. It forks, so call it before any other training in
/// the process. Returns the table of trials.
tables::Table tune(const TuneRequest& request);

}  // namespace batteryrul::tuning
