#include "batteryrul/samples/encoding.h"

#include <cmath>
#include <map>

namespace batteryrul::samples {
namespace {

Series denoised(const Series& series, int64_t first, int64_t end, const Denoising& denoising) {
  Series result = series.slice(first, end);
  for (data::Column& column : result.features) {
    if (denoising.enabled && column.name != kCycle) column.values = denoising.apply(column.values);
  }
  return result;
}

std::vector<double> life_answers(std::span<const float> quantiles, std::span<const double> ages) {
  std::vector<double> values;
  for (size_t i = 0; i < ages.size(); ++i) {
    const auto answer =
        LifeAnswer::of(quantiles.subspan(i * kLifeQuantiles, kLifeQuantiles), ages[i]);
    values.insert(values.end(), {answer.rul, answer.low, answer.high});
  }
  return values;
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

void Encoding::Inputs::add(const LifeQuestion& question) {
  append_question(set, question);
  anchors.push_back(question.own.age());
  precedents.push_back(std::ssize(question.precedents));
}

Problem Encoding::problem() const {
  const Task& task = pipeline_.task;
  if (task.life) return {kLifeTokens, kLifeTokenWidth, kLifeQuantiles, 0};
  Problem problem{task.window, std::ssize(fitted_.features), task.horizon, task.lead};
  const auto own = std::find(fitted_.features.begin(), fitted_.features.end(), task.target);
  const bool anchored = task.anchor == task.target;
  if (own != fitted_.features.end() && task.stride == 1 && !task.log_target &&
      (anchored || (task.anchor.empty() && !task.changes))) {
    const int64_t index = own - fitted_.features.begin();
    const Scaler& input = fitted_.scalers[index];
    problem.target = {
        index,
        {fitted_.target.apply(anchored ? 0 : input.centre), input.spread / fitted_.target.spread},
        anchored};
  }
  return problem;
}

Encoding Encoding::without_denoising() const {
  return {{pipeline_.task, pipeline_.scaling, {}}, fitted_};
}

Series Encoding::denoised_history(const Series& series, int64_t rows) const {
  Series history = denoised(series, 0, rows, pipeline_.denoising);
  history.target = history.feature(pipeline_.task.target);
  return history;
}

Encoding::Inputs Encoding::empty_inputs() const {
  return {{.window = pipeline_.task.window,
           .features = std::ssize(fitted_.features),
           .changes = pipeline_.task.changes}};
}

void Encoding::append_rows(const Series& series, int64_t first, int64_t end,
                           std::vector<float>& rows) const {
  const size_t width = fitted_.features.size();
  const size_t offset = rows.size();
  const int64_t stride = pipeline_.task.stride;
  rows.resize(offset + (end - first + stride - 1) / stride * width);
  for (size_t i = 0; i < width; ++i) {
    const std::vector<double>& values = series.feature(fitted_.features[i]);
    for (int64_t row = first, at = offset + i; row < end; row += stride, at += width) {
      rows[at] = std::clamp(fitted_.scalers[i].apply(values[row]), -kLargestScaledInput,
                            kLargestScaledInput);
    }
  }
}

void Encoding::append_windows(const Series& series, std::span<const Window> windows,
                              Inputs& inputs) const {
  const Task& task = pipeline_.task;
  if (pipeline_.denoising.enabled) {
    // Each window is denoised with its own past alone, so here they cannot share rows.
    const Encoding plain = without_denoising();
    for (const Window window : windows) {
      const Series seen = seen_from(series, window.last, pipeline_);
      const Window last{0, static_cast<int32_t>(seen.size() - 1)};
      plain.append_windows(seen, {&last, 1}, inputs);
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
      append_rows(series, first + 1 - task.span(), last + 1, rows);
    }
  }
  for (const Window window : windows) {
    inputs.anchors.push_back(task.anchor.empty() ? 0 : series.feature(task.anchor)[window.last]);
  }
}

Encoding::Inputs Encoding::inputs(const Series& series, std::span<const Window> windows,
                                  const SpentCells& spent) const {
  Inputs inputs = empty_inputs();
  if (!pipeline_.task.life) {
    append_windows(series, windows, inputs);
    return inputs;
  }
  for (const Window window : windows) inputs.add(question_at(series, window.last, spent));
  return inputs;
}

SampleSet Encoding::labelled_set(std::span<const Series> series, std::span<const Window> windows,
                                 const SpentCells& spent) const {
  const Task& task = pipeline_.task;
  Inputs inputs = empty_inputs();
  if (task.life) {
    for (const auto [cell, last] : windows)
      append_question(inputs.set, question_at(series[cell], last, spent),
                      series[cell].target[last]);
    return std::move(inputs.set);
  }
  inputs.set.starts.reserve(windows.size());
  inputs.set.targets.reserve(windows.size() * task.horizon);
  size_t row_count = 0;
  for_each_cell(windows, [&](int32_t /*cell*/, std::span<const Window> own) {
    row_count += std::min<int64_t>(own.back().last - own.front().last + task.span(),
                                   std::ssize(own) * task.window);
  });
  inputs.set.rows.reserve(row_count * fitted_.features.size());

  for_each_cell(windows, [&](int32_t cell, std::span<const Window> own) {
    inputs.anchors.clear();
    const Series* source = &series[cell];
    Series history;
    if (task.rollout.enabled) {
      // A rollout continues a smooth history, so that is what it learns from. The history ends at
      // this set's last target, and so holds nothing of a later part.
      history = denoised_history(*source, own.back().last + task.reach() + 1);
      source = &history;
      without_denoising().append_windows(history, own, inputs);
    } else {
      append_windows(*source, own, inputs);
    }
    for (size_t i = 0; i < own.size(); ++i) {
      for (int64_t step = task.lead; step <= task.reach(); ++step) {
        inputs.set.targets.push_back(fitted_.target.apply(learned_value(
            task, fitted_.log_offset, source->target[own[i].last + step], inputs.anchors[i])));
      }
    }
  });
  return std::move(inputs.set);
}

std::vector<double> Encoding::decode(const std::vector<float>& outputs,
                                     const Inputs& inputs) const {
  if (pipeline_.task.life) return life_answers(outputs, inputs.anchors);
  std::vector<double> values(outputs.size());
  for (size_t i = 0; i < outputs.size(); ++i) {
    values[i] = inputs.anchors[i / pipeline_.task.horizon] + fitted_.target.invert(outputs[i]);
    if (pipeline_.task.log_target)
      values[i] = std::min(std::exp(values[i]) - fitted_.log_offset, fitted_.log_ceiling);
    if (pipeline_.task.target == kRul && values[i] < 0) values[i] = 0;
  }
  return values;
}

}  // namespace batteryrul::samples
