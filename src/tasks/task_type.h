#pragma once

#include "batteryrul/nn/settings.h"
#include "batteryrul/samples/split.h"
#include "forecaster.h"

/// What is predicted, and from what. There are three types of task: windows, rollouts and life.
/// Code outside a type's own folder asks it what to do, and never which it is.
namespace batteryrul::tasks {

/// What the parts around a task must allow for.
struct Needs {
  /// Who asks for the columns, for a message.
  const char* asked_by = "task.features";
  /// The column whose threshold the model is given; empty for none.
  std::string threshold_column;
  /// Whether a cell is measured against its first rows, and whether against its SOH.
  bool counts_from_start = false;
  bool reads_soh = false;
  /// Whether answers draw on other cells, which the run then keeps. Such a model is pretrained on
  /// labs, answers for any SOH, and says of each cell that is too short why it has no answer.
  bool compares_cells = false;
  /// Whether those may be running cells, and their conditions count.
  bool takes_running_cells = false;
  /// Whether a test is one long forecast, so that intervals must be calibrated on rehearsals.
  bool runs_on = false;
  /// How the errors of its forecasts are measured.
  enum class Errors { kBySteps, kByRootOfStep, kInBands, kInWholeBands } errors = Errors::kBySteps;
  /// If given, it replaces train.loss.
  std::optional<nn::Loss> loss;
  /// The keys of the task section that mean nothing to it, and are not stored.
  std::vector<std::string> unused_keys;
};

/// What a type checks of the rest of a config.
struct Schooling {
  const samples::SplitSettings& split;
  nn::Loss loss;
  int64_t epochs;
  bool starts_from_a_run;
};

/// What one member of a run may learn from.
struct Material {
  const samples::Encoding& encoding;
  std::span<const samples::Series> series;
  const samples::Partition& parts;
  const samples::SplitSettings& split;
  /// Its training cells, then those without a label.
  std::vector<const samples::Series*> cells;
  size_t labelled_cells;
  /// To show beside the validation cells.
  samples::SpentCells others;
  uint64_t seed;
  /// Fits the ridge baseline, and gives it back.
  std::function<Predict(const samples::SampleSet& training, const samples::SampleSet& validation)>
      fit_ridge;
  samples::Stretching stretching;
};

struct Examples {
  samples::SampleSet training;
  samples::SampleSet validation;
};

class TaskType {
 public:
  virtual ~TaskType() = default;

  virtual Needs needs(const samples::Task& task) const = 0;
  /// An InputError if the rest of the config does not go with the task.
  virtual void check(const samples::Pipeline& pipeline, const Schooling& schooling) const = 0;

  // Examples from cells. samples::Encoding says what each of these gives.
  virtual samples::Fitted fit(const samples::Pipeline& pipeline,
                              std::span<const samples::Series> series,
                              std::span<const samples::Window> training) const = 0;
  virtual samples::Problem problem(const samples::Encoding& encoding) const = 0;
  virtual samples::Problem ridge_problem(const samples::Encoding& encoding) const {
    return problem(encoding);
  }
  virtual samples::Encoding::Inputs inputs(const samples::Encoding& encoding,
                                           const samples::Series& series,
                                           std::span<const samples::Window> windows,
                                           const samples::SpentCells& others) const = 0;
  virtual samples::SampleSet labelled_set(const samples::Encoding& encoding,
                                          std::span<const samples::Series> series,
                                          std::span<const samples::Window> windows,
                                          const samples::SpentCells& others) const = 0;
  virtual Examples examples(const Material& material) const = 0;
  /// A cell as it is kept, to show beside others.
  virtual samples::SpentCell keep(const samples::Series& series) const {
    return {.name = series.name};
  }

  // Answers from outputs.
  virtual std::vector<double> decode(const samples::Encoding& encoding,
                                     const std::vector<float>& outputs,
                                     const samples::Encoding::Inputs& inputs) const = 0;
  virtual std::unique_ptr<Forecaster> forecaster(Sitting sitting) const = 0;

  // Naive answers, as eval::NaiveBaselines describes them.
  virtual std::vector<std::string> naive_names(const samples::Task& task) const = 0;
  virtual std::vector<std::vector<double>> naive_answers(const samples::Task& task,
                                                         const eval::NaiveBaselines& fitted,
                                                         const NaiveQuestion& question) const = 0;
};

const TaskType& type_of(const samples::Task& task);

inline Needs needs_of(const samples::Task& task) {
  return type_of(task).needs(task);
}

}  // namespace batteryrul::tasks
