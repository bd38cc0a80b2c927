// What a model of windows trains on.
#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "batteryrul/core/random.h"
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

/// The training windows of cells whose fade from their first rows is a random multiple of the true
/// one, in the inputs and the target alike. `copy` picks the band of multiples.
samples::SampleSet stretched_set(const Material& material, int64_t copy) {
  constexpr size_t kFirstRows = 5;
  Random random(derive_seed(~material.seed, copy));
  const auto stretch = [](std::vector<double>& values, double factor) {
    const double start = median_around(values, 0, 2 * kFirstRows - 1);
    for (double& value : values) value = start + factor * (value - start);
  };
  const samples::Encoding& encoding = material.encoding;
  samples::SampleSet all;
  samples::for_each_cell(
      material.parts.train, [&](int32_t index, std::span<const samples::Window> own) {
        samples::Series cell = material.series[index];
        const double place = (copy + random.uniform()) / material.stretching.copies;
        const double factor = std::pow(material.stretching.factor, 2 * place - 1);
        stretch(cell.target, factor);
        for (data::Column& column : cell.features) {
          if (column.name != samples::kCycle) stretch(column.values, factor);
        }
        samples::Windows windows;
        for (const samples::Window window : own) windows.push_back({0, window.last});
        samples::SampleSet set = encoding.labelled_set({&cell, 1}, windows);
        if (all.size() > 0) return all.append(set);
        all = std::move(set);
      });
  return all;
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

void WindowTask::check(const samples::Pipeline& pipeline, const Schooling& schooling) const {
  const samples::Task& task = pipeline.task;
  if (pipeline.scaling.per_cell &&
      (!task.anchor.empty() || task.log_target || task.rollout.enabled))
    throw InputError("scale.per_cell cannot go with task.anchor, task.log_target or task.rollout");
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
  const samples::Task& task = encoding.pipeline().task;
  const bool fades = task.target != samples::kRul && !task.history.enabled();
  if (material.stretching.copies > 0 && !fades)
    log::warn(
        "the fade is not stretched, since that cannot go with task.history or a target of rul");
  for (int64_t copy = 0; fades && copy < material.stretching.copies; ++copy)
    made.training.append(stretched_set(material, copy));
  if (material.split.pretrains_on_rest) {
    made.training.for_pretraining = std::make_shared<samples::SampleSet>(
        encoding.labelled_set(material.series, windows_to_pretrain_on(material)));
  }
  return made;
}

}  // namespace batteryrul::tasks
