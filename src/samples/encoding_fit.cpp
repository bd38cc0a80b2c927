// What an encoding learns from the training windows.
#include <cmath>
#include <numeric>

#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "batteryrul/samples/encoding.h"

namespace batteryrul::samples {
namespace {

/// The windows that a pipeline may learn from.
struct TrainingData {
  const Task& task;
  std::span<const Series> series;
  std::span<const Window> windows;

  /// The values in the rows that any window holds, each row once.
  std::vector<double> rows_of(const std::string& feature) const {
    std::vector<double> values;
    for_each_cell(windows, [&](int32_t cell, std::span<const Window> own) {
      const std::vector<double>& column = series[cell].feature(feature);
      int64_t next = 0;
      for (const Window window : own) {
        values.insert(values.end(), column.begin() + std::max(next, window.last + 1 - task.window),
                      column.begin() + window.last + 1);
        next = window.last + 1;
      }
    });
    return values;
  }

  /// The change across each window, with both signs, so that no change scales to 0.
  std::vector<double> changes_of(const std::string& feature) const {
    std::vector<double> values;
    for (const Window window : windows) {
      const std::vector<double>& column = series[window.cell].feature(feature);
      const double change = column[window.last] - column[window.last + 1 - task.window];
      values.insert(values.end(), {change, -change});
    }
    return values;
  }

  std::vector<double> targets() const {
    std::vector<double> values;
    for (const Window window : windows) {
      const Series& cell = series[window.cell];
      const double anchor = task.anchor.empty() ? 0 : cell.feature(task.anchor)[window.last];
      for (int64_t step = task.lead; step <= task.reach(); ++step)
        values.push_back(cell.target[window.last + step] - anchor);
    }
    return values;
  }

  double correlation_of(const std::string& feature) const {
    std::vector<double> inputs;
    std::vector<double> outputs;
    for (const Window window : windows) {
      inputs.push_back(series[window.cell].feature(feature)[window.last]);
      outputs.push_back(series[window.cell].target[window.last + task.lead]);
    }
    const double correlation = spearman(inputs, outputs);
    return std::isnan(correlation) ? 0 : correlation;
  }
};

std::vector<std::string> select_features(const TrainingData& data) {
  if (data.task.select == 0) return data.task.features;
  std::vector<std::pair<std::string, double>> ranked;
  for (const std::string& name : data.task.features)
    ranked.emplace_back(name, data.correlation_of(name));
  std::stable_sort(ranked.begin(), ranked.end(), [](const auto& a, const auto& b) {
    return std::abs(a.second) > std::abs(b.second);
  });
  std::vector<std::string> kept;
  std::vector<std::string> shown;
  for (const auto& [name, correlation] : ranked) {
    const bool keep = std::ssize(kept) < data.task.select;
    if (keep) kept.push_back(name);
    shown.push_back(concat(name, " ", rounded_text(correlation, 3), keep ? "" : " (left out)"));
  }
  log::info("Spearman's correlation with ", data.task.target, ": ", join(shown));
  return kept;
}

void check_wavelet_level(const Denoising& denoising, std::span<const Window> training) {
  if (!denoising.enabled) return;
  const auto by_row = [](Window a, Window b) { return a.last < b.last; };
  const int64_t longest = std::max_element(training.begin(), training.end(), by_row)->last + 1;
  if (longest >= denoising.shortest_signal()) return;
  throw InputError("denoise.level ", denoising.level, " of ", denoising.wavelet, " needs ",
                   denoising.shortest_signal(), " cycles, and the longest training history has ",
                   longest);
}

Scaler checked(const Scaler& scaler, const std::string& name) {
  if (std::isfinite(scaler.centre) && std::isfinite(scaler.spread)) return scaler;
  throw InputError("the values of ", name, " are too large to scale");
}

}  // namespace

Encoding Encoding::fit(const Pipeline& pipeline, std::span<const Series> series,
                       std::span<const Window> training) {
  check_wavelet_level(pipeline.denoising, training);
  const TrainingData data{pipeline.task, series, training};
  Fitted fitted{.features = select_features(data)};
  for (const std::string& name : fitted.features) {
    std::vector<double> values = data.rows_of(name);
    const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
    fitted.ranges.push_back({*lowest, *highest});
    Scaler scaler = Scaler::fit(pipeline.scaling.kind, std::move(values), pipeline.scaling.fence);
    if (pipeline.task.changes)
      scaler.spread = Scaler::fit(pipeline.scaling.kind, data.changes_of(name)).spread;
    fitted.scalers.push_back(checked(scaler, name));
  }
  if (pipeline.scaling.target)
    fitted.target =
        checked(Scaler::fit(Scaling::Kind::kStandard, data.targets()), pipeline.task.target);
  return {pipeline, std::move(fitted)};
}

}  // namespace batteryrul::samples
