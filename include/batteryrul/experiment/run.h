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
  /// Cells of the same kind, for a model of life. They are read as the others are.
  std::vector<std::filesystem::path> like;
  /// Whether the cells also serve one another, as if they were among `like`.
  bool likes_itself = false;
  /// Tables in memory, as CSV, in place of `paths`, `like` and data.conditions.
  std::string table;
  std::string like_table;
  std::string conditions_table;
  /// Whether the records are known to be whole, so that their last rows need no confirming.
  bool is_finished = false;
};

/// A finished run folder, which is the whole model.
class Run {
 public:
  /// An InputError if the folder is unfinished, damaged, or of a newer format. kPretrainedRun
  /// opens the one that is built in.
  explicit Run(std::filesystem::path folder);
  /// The same, and quicker for the built-in run, which then lacks the record of its training.
  static Run to_predict_with(std::filesystem::path folder);

  const Config& config() const { return config_; }
  const Manifest& manifest() const { return manifest_; }
  const std::filesystem::path& folder() const { return folder_; }

  /// Whether its scores saw the future of the test cells. Then it answers for no other cell, and
  /// the second of these is an InputError that says so.
  bool leaks() const { return config_.pipeline.scaling.per_cell; }
  void require_no_leak() const;

  /// Nothing for a run of format 1.
  std::optional<Overview> overview() const;

  /// Whether any member needs this input. task.select may have left it out.
  bool needs(const std::string& input) const;
  /// Those of the task's inputs that it needs.
  std::vector<std::string> inputs() const;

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

  /// On a CPU, networks run as graphs, and then can do nothing but predict.
  std::vector<Member> predicting_members(const train::Runtime& runtime) const;

 private:
  Run(std::filesystem::path folder, bool is_brief);

  void verify(const char* name) const;

  std::filesystem::path folder_;
  bool is_brief_;
  Manifest manifest_;
  StoredTensors weights_;
  Config config_;
};

}  // namespace batteryrul::experiment
