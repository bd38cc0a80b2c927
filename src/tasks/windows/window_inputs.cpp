// From windows to a model's inputs, and from its outputs to the target's units.
#include <cmath>
#include <map>

#include "window_task.h"

namespace batteryrul::samples {
namespace {

Series denoised(const Series& series, int64_t first, int64_t end, const Denoising& denoising) {
  Series result = series.slice(first, end);
  for (data::Column& column : result.features) {
    if (denoising.enabled && column.name != kCycle) column.values = denoising.apply(column.values);
  }
  return result;
}

}  // namespace

Series seen_from(const Series& series, int64_t last, const Pipeline& pipeline) {
  const int64_t length =
      std::min(last + 1, std::max(pipeline.denoising.span, pipeline.task.span()));
  return denoised(series, last + 1 - length, last + 1, pipeline.denoising);
}

double learned_value(const Task& task, double log_offset, double value, double anchor) {
  // A validation value may lie below every training value.
  return task.log_target ? std::log(std::max(value, 0.0) + log_offset) : value - anchor;
}

Encoding Encoding::without_denoising() const {
  return {{pipeline_.task, pipeline_.scaling, {}}, fitted_};
}

Series Encoding::denoised_history(const Series& series, int64_t rows) const {
  Series history = denoised(series, 0, rows, pipeline_.denoising);
  history.target = history.feature(pipeline_.task.target);
  return history;
}

}  // namespace batteryrul::samples

namespace batteryrul::tasks {
namespace {

using samples::Encoding, samples::Series, samples::Task, samples::Window;

Encoding::Inputs empty_inputs(const Encoding& encoding) {
  return {{.window = encoding.pipeline().task.window,
           .features = std::ssize(encoding.fitted().features),
           .changes = encoding.pipeline().task.changes}};
}

/// Appends the rows from `first` to before `end` that lie a stride apart.
void append_rows(const Encoding& encoding, const Series& series, int64_t first, int64_t end,
                 std::vector<float>& rows) {
  const size_t width = encoding.fitted().features.size();
  const size_t offset = rows.size();
  const int64_t stride = encoding.pipeline().task.stride;
  rows.resize(offset + (end - first + stride - 1) / stride * width);
  for (size_t i = 0; i < width; ++i) {
    const std::vector<double>& values = series.feature(encoding.fitted().features[i]);
    for (int64_t row = first, at = offset + i; row < end; row += stride, at += width) {
      rows[at] = std::clamp(encoding.fitted().scalers[i].apply(values[row]),
                            -samples::kLargestScaledInput, samples::kLargestScaledInput);
    }
  }
}

/// Appends the windows of one cell to `inputs`, with the rows that they view.
void append_windows(const Encoding& encoding, const Series& series, std::span<const Window> windows,
                    Encoding::Inputs& inputs) {
  const Task& task = encoding.pipeline().task;
  if (encoding.pipeline().denoising.enabled) {
    // Each window is denoised with its own past alone, so here they cannot share rows.
    const Encoding plain = encoding.without_denoising();
    for (const Window window : windows) {
      const Series seen = seen_from(series, window.last, encoding.pipeline());
      const Window last{0, static_cast<int32_t>(seen.size() - 1)};
      append_windows(plain, seen, {&last, 1}, inputs);
    }
    return;
  }
  std::vector<float>& rows = inputs.set.rows;
  // Rows a stride apart are laid side by side, so that a window is still a view. Windows that
  // overlap share their rows, and rows that no window holds are left out.
  std::map<int64_t, std::vector<size_t>> phases;
  for (size_t i = 0; i < windows.size(); ++i) phases[windows[i].last % task.stride].push_back(i);
  const size_t known = inputs.set.starts.size();
  inputs.set.starts.resize(known + windows.size());
  for (const auto& [phase, indices] : phases) {
    for (auto next = indices.begin(); next != indices.end();) {
      const int64_t offset = std::ssize(rows) / inputs.set.features;
      const int64_t first = windows[*next].last;
      int64_t last = first;
      for (; next != indices.end() && windows[*next].last - last <= task.span(); ++next) {
        last = windows[*next].last;
        inputs.set.starts[known + *next] = offset + (last - first) / task.stride;
      }
      append_rows(encoding, series, first + 1 - task.span(), last + 1, rows);
    }
  }
  for (const Window window : windows) {
    inputs.anchors.push_back(task.anchor.empty() ? 0 : series.feature(task.anchor)[window.last]);
  }
}

}  // namespace

samples::Problem WindowTask::problem(const Encoding& encoding) const {
  const Task& task = encoding.pipeline().task;
  const samples::Fitted& fitted = encoding.fitted();
  samples::Problem problem{task.window, std::ssize(fitted.features), task.horizon, task.lead};
  const auto own = std::find(fitted.features.begin(), fitted.features.end(), task.target);
  const bool anchored = task.anchor == task.target;
  if (own != fitted.features.end() && task.stride == 1 && !task.log_target &&
      (anchored || (task.anchor.empty() && !task.changes))) {
    const int64_t index = own - fitted.features.begin();
    const samples::Scaler& input = fitted.scalers[index];
    problem.target = {
        index,
        {fitted.target.apply(anchored ? 0 : input.centre), input.spread / fitted.target.spread},
        anchored};
  }
  return problem;
}

Encoding::Inputs WindowTask::inputs(const Encoding& encoding, const Series& series,
                                    std::span<const Window> windows,
                                    const samples::SpentCells& /*others*/) const {
  Encoding::Inputs inputs = empty_inputs(encoding);
  append_windows(encoding, series, windows, inputs);
  inputs.own_scale = series.own_scale;
  return inputs;
}

samples::SampleSet WindowTask::labelled_set(const Encoding& encoding,
                                            std::span<const Series> series,
                                            std::span<const Window> windows,
                                            const samples::SpentCells& /*others*/) const {
  const Task& task = encoding.pipeline().task;
  Encoding::Inputs inputs = empty_inputs(encoding);
  inputs.set.starts.reserve(windows.size());
  inputs.set.targets.reserve(windows.size() * task.horizon);
  size_t row_count = 0;
  samples::for_each_cell(windows, [&](int32_t /*cell*/, std::span<const Window> own) {
    row_count += std::min<int64_t>(own.back().last - own.front().last + task.span(),
                                   std::ssize(own) * task.window);
  });
  inputs.set.rows.reserve(row_count * inputs.set.features);
  samples::for_each_cell(windows, [&](int32_t cell, std::span<const Window> own) {
    append_labelled(encoding, series[cell], own, inputs);
  });
  return std::move(inputs.set);
}

void WindowTask::append_labelled(const Encoding& encoding, const Series& series,
                                 std::span<const Window> windows, Encoding::Inputs& inputs) const {
  const Task& task = encoding.pipeline().task;
  const samples::Fitted& fitted = encoding.fitted();
  inputs.anchors.clear();
  append_windows(encoding, series, windows, inputs);
  for (size_t i = 0; i < windows.size(); ++i) {
    for (int64_t step = task.lead; step <= task.reach(); ++step) {
      inputs.set.targets.push_back(fitted.target.apply(learned_value(
          task, fitted.log_offset, series.own_scale.apply(series.target[windows[i].last + step]),
          inputs.anchors[i])));
    }
  }
}

std::vector<double> WindowTask::decode(const Encoding& encoding, const std::vector<float>& outputs,
                                       const Encoding::Inputs& inputs) const {
  const Task& task = encoding.pipeline().task;
  const samples::Fitted& fitted = encoding.fitted();
  std::vector<double> values(outputs.size());
  for (size_t i = 0; i < outputs.size(); ++i) {
    values[i] = inputs.own_scale.invert(inputs.anchors[i / task.horizon] +
                                        fitted.target.invert(outputs[i]));
    if (task.log_target)
      values[i] = std::min(std::exp(values[i]) - fitted.log_offset, fitted.log_ceiling);
    if (task.target == samples::kRul && values[i] < 0) values[i] = 0;
  }
  return values;
}

}  // namespace batteryrul::tasks
