#pragma once

#include <filesystem>

#include "batteryrul/core/tensor_file.h"
#include "batteryrul/experiment/member.h"
#include "batteryrul/experiment/overview.h"
#include "batteryrul/experiment/run_file.h"

namespace batteryrul::experiment {

using eval::ForecastSink;

/// How forecasts are scored.
struct Scoring {
  /// Of the intervals.
  double level = eval::kDefaultLevel;
  eval::PrognosisRules rules;
  /// Names or patterns of the only cells to score; empty for all.
  std::vector<std::string> cells;
};

/// New data for a run.
struct NewData {
  std::vector<std::filesystem::path> paths;
  /// Laid over the run's "data" section.
  Json reading = Json::object();
  /// Assignments to keys under "data" and "clean", and to the options of a rollout.
  std::vector<std::string> assignments;
  /// Spent cells of the same kind, for a model of life. They are read as the others are.
  std::vector<std::filesystem::path> like;
};

/// A finished run folder, which is the whole model.
class Run {
 public:
  /// An InputError if the folder is unfinished, damaged, or of a newer format. kPretrainedRun
  /// opens the one that is built in.
  explicit Run(std::filesystem::path folder);

  const Config& config() const { return config_; }
  const Manifest& manifest() const { return manifest_; }
  const std::filesystem::path& folder() const { return folder_; }

  /// Nothing for a run of format 1.
  std::optional<Overview> overview() const;

  /// Whether any member needs this input. task.select may have left it out.
  bool needs(const std::string& input) const;

  StoredTensors weights_of(size_t member) const;
  std::vector<Member> members(const train::Runtime& runtime) const;

  /// The predictions that training stored. Those of the test have intervals.
  void stored_forecasts(double level, const ForecastSink& sink) const;
  eval::Scores scores(const Scoring& scoring = {}) const;

  /// Scores with all of the new data as the test. The folds of a run answer with their mean.
  eval::Scores scores(const NewData& data, const train::Runtime& runtime,
                      const Scoring& scoring = {}) const;

  /// The model's forecast from each cell's last cycle, or from every cycle. A cell that cannot be
  /// answered gets a forecast of NaN, with a note that says why.
  void predict(const NewData& data, bool all_cycles, const train::Runtime& runtime,
               const ForecastSink& sink, double level = eval::kDefaultLevel) const;

  /// New data as the model is given it.
  samples::Fleet fleet_to_predict(const NewData& data) const;

 private:
  friend class Predictor;

  /// On a CPU they run the stored graphs, if there are any, and then can do nothing but predict.
  std::vector<Member> predicting_members(const train::Runtime& runtime) const;
  Config config_for(const NewData& data) const;
  samples::Fleet running_cells(const Config& config, const NewData& data) const;
  samples::Fleet fleet_of(const Config& config, data::Dataset dataset,
                          samples::Targets targets) const;

  std::filesystem::path folder_;
  Manifest manifest_;
  Config config_;
  StoredTensors weights_;
};

}  // namespace batteryrul::experiment
