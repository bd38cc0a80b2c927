// What a model of windows trains on.
#include "batteryrul/core/error.h"
#include "window_task.h"

namespace batteryrul::tasks {
namespace {

/// Training windows of cells that have not reached end of life.
///
/// A cell is known to outlive its last cycle. The ridge baseline, fitted on labelled cells alone,
/// estimates by how much. A window is used only if at least half of its label was seen, so that the
/// model learns from the cell and not from the estimate.
samples::SampleSet censored_set(const Material& material, const Predict& ridge) {
  const samples::Encoding& encoding = material.encoding;
  samples::Task task = encoding.pipeline().task;
  std::vector<samples::Series> cells;
  for (const samples::Series* each : std::span(material.cells).subspan(material.labelled_cells)) {
    samples::Series& cell = cells.emplace_back(*each);
    const samples::Window latest{0, static_cast<int32_t>(cell.size() - 1)};
    const auto inputs = encoding.inputs(cell, {&latest, 1});
    const double estimate = encoding.decode(ridge(inputs.set), inputs).front();
    const double unseen = std::max(estimate + task.lead, 1.0);
    for (int64_t row = 0; row < cell.size(); ++row) {
      const double seen = cell.cycles.back() - cell.cycles[row];
      cell.target[row] = seen >= unseen && cell.is_measured(row) ? seen + unseen : NAN;
    }
  }
  // Where windows are thinned, a censored cell gets no more of them than a labelled one.
  task.max_windows = std::min<int64_t>(
      task.max_windows, 1 + task.max_windows * cells.size() / material.labelled_cells);
  return encoding.labelled_set(
      cells, samples::thinned_windows(samples::labelled_windows(cells, task), task));
}

/// Those of every cell that is neither tested nor validated on.
samples::Windows windows_to_pretrain_on(const Material& material) {
  const samples::Task& task = material.encoding.pipeline().task;
  samples::SplitSettings unnamed = material.split;
  unnamed.train.clear();
  std::vector<bool> is_free;
  for (const samples::Series& cell : material.series)
    is_free.push_back(may_train_on(cell.name, unnamed));
  for (const samples::Windows* held_out : {&material.parts.validation, &material.parts.test}) {
    for (const samples::Window window : *held_out) is_free[window.cell] = false;
  }
  samples::Windows windows = samples::labelled_windows(material.series, task);
  std::erase_if(windows, [&](samples::Window window) { return !is_free[window.cell]; });
  return windows.empty() ? material.parts.train
                         : samples::thinned_windows(std::move(windows), task);
}

}  // namespace

Needs WindowTask::needs(const samples::Task& task) const {
  return {.threshold_column = task.history.column,
          .counts_from_start = task.relative || task.history.enabled(),
          .reads_soh = task.target == "soh"};
}

void WindowTask::check(const samples::Pipeline& /*pipeline*/, const Schooling& schooling) const {
  if (schooling.loss == nn::Loss::kPinball)
    throw InputError("train.loss \"pinball\" needs task.life, whose outputs are quantiles");
  if (schooling.split.kind == samples::SplitSettings::Kind::kFewSpent && schooling.split.spent == 0)
    throw InputError("split.spent of 0 needs task.life");
}

Examples WindowTask::examples(const Material& material) const {
  const samples::Encoding& encoding = material.encoding;
  Examples made{encoding.labelled_set(material.series, material.parts.train),
                encoding.labelled_set(material.series, material.parts.validation)};
  const Predict ridge = material.fit_ridge(made.training, made.validation);
  if (material.cells.size() > material.labelled_cells)
    made.training.append(censored_set(material, ridge));
  if (material.split.pretrains_on_rest) {
    made.training.for_pretraining = std::make_shared<samples::SampleSet>(
        encoding.labelled_set(material.series, windows_to_pretrain_on(material)));
  }
  return made;
}

}  // namespace batteryrul::tasks
