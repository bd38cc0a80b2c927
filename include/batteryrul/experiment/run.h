#pragma once

#include <filesystem>
#include <functional>

#include "batteryrul/core/tensor_file.h"
#include "batteryrul/experiment/config.h"
#include "batteryrul/experiment/manifest.h"
#include "batteryrul/train/runtime.h"

namespace batteryrul::experiment {

using ForecastSink = std::function<void(const eval::Forecast&)>;

/// New data for a run.
struct NewData {
  std::vector<std::filesystem::path> paths;
  /// Laid over the run's "data" section.
  Json reading = Json::object();
  /// Assignments to keys under "data" and "clean", and to the options of a rollout.
  std::vector<std::string> assignments;
};

/// A finished run folder, which is the whole model.
class Run {
 public:
  /// An InputError if the folder is unfinished, damaged, or of a newer format.
  explicit Run(std::filesystem::path folder);

  const Config& config() const { return config_; }
  const Manifest& manifest() const { return manifest_; }

  /// Scores of the predictions that training stored.
  eval::Scores scores() const;

  /// Scores with all of the new data as the test. The folds of a run answer with their mean.
  eval::Scores scores(const NewData& data, const train::Runtime& runtime) const;

  /// The model's forecast from each cell's last cycle, or from every cycle.
  void predict(const NewData& data, bool all_cycles, const train::Runtime& runtime,
               const ForecastSink& sink) const;

 private:
  Config config_for(const NewData& data) const;
  samples::Fleet fleet_of(const Config& config, data::Dataset dataset,
                          samples::Targets targets) const;

  std::filesystem::path folder_;
  Manifest manifest_;
  Config config_;
  StoredTensors weights_;
};

}  // namespace batteryrul::experiment
