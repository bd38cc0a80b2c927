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
  /// The GPUs to spread the trials over. If empty, all that there are, unless `device` names one.
  std::vector<int> gpus;
};

/// The device of the worker in that place, on a machine with so many GPUs.
std::string device_of_worker(const TuneRequest& request, size_t place, int gpu_count);

/// Searches the config's space, and leaves the study, its table and the best config in the folder.
/// Wrong input is found before the first trial. It forks, so call it before any other training in
/// the process. Returns the table of trials.
tables::Table tune(const TuneRequest& request);

}  // namespace batteryrul::tuning
