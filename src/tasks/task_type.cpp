// The table of types, and the functions of the installed headers that depend on the type.
#include "task_type.h"

#include "life/life_types.h"
#include "rollout/rollout_task.h"

namespace batteryrul {

const tasks::TaskType& tasks::type_of(const samples::Task& task) {
  static const WindowTask kWindows;
  static const RolloutTask kRollout;
  if (task.life) return task.life_design == 1 ? life::first_design() : life::second_design();
  return task.rollout.enabled ? kRollout : kWindows;
}

namespace samples {

Encoding Encoding::fit(const Pipeline& pipeline, std::span<const Series> series,
                       std::span<const Window> training) {
  return {pipeline, tasks::type_of(pipeline.task).fit(pipeline, series, training)};
}

Problem Encoding::problem() const {
  return tasks::type_of(pipeline_.task).problem(*this);
}

SampleSet Encoding::labelled_set(std::span<const Series> series, std::span<const Window> windows,
                                 const SpentCells& spent) const {
  return tasks::type_of(pipeline_.task).labelled_set(*this, series, windows, spent);
}

Encoding::Inputs Encoding::inputs(const Series& series, std::span<const Window> windows,
                                  const SpentCells& spent) const {
  return tasks::type_of(pipeline_.task).inputs(*this, series, windows, spent);
}

std::vector<double> Encoding::decode(const std::vector<float>& outputs,
                                     const Inputs& inputs) const {
  return tasks::type_of(pipeline_.task).decode(*this, outputs, inputs);
}

}  // namespace samples

namespace eval {

std::vector<std::string> NaiveBaselines::names(const samples::Task& task) {
  return tasks::type_of(task).naive_names(task);
}

std::vector<std::vector<double>> NaiveBaselines::predict(const samples::Task& task,
                                                         const samples::Series& series,
                                                         int64_t last, int64_t history,
                                                         int64_t steps,
                                                         const samples::SpentCells& spent) const {
  return tasks::type_of(task).naive_answers(task, *this, {series, last, history, steps, spent});
}

Calibrator::Calibrator(const samples::Task& task) : is_rul_(task.target == samples::kRul) {
  using Errors = tasks::Needs::Errors;
  const Errors errors = tasks::needs_of(task).errors;
  has_whole_bands_ = errors == Errors::kInWholeBands;
  has_bands_ = has_whole_bands_ || errors == Errors::kInBands;
  scaled_steps_ = errors == Errors::kByRootOfStep ? 0 : task.horizon;
}

}  // namespace eval
}  // namespace batteryrul
