// What an encoding learns from the training windows.
#include <cmath>
#include <functional>
#include <numeric>

#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "window_task.h"

namespace batteryrul::samples {
namespace {

Range joined(Range a, Range b) {
  return {std::min(a.lowest, b.lowest), std::max(a.highest, b.highest)};
}

Range joined_if_known(Range a, Range b) {
  return !(b.highest > 0) ? a : a.highest > 0 ? joined(a, b) : b;
}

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
      std::vector<char> taken(column.size());
      for (const Window window : own) {
        for (int64_t row = window.last + 1 - task.span(); row <= window.last; row += task.stride) {
          if (!taken[row]) values.push_back(column[row]);
          taken[row] = 1;
        }
      }
    });
    return values;
  }

  /// The change across each window, with both signs, so that no change scales to 0.
  std::vector<double> changes_of(const std::string& feature) const {
    std::vector<double> values;
    for (const Window window : windows) {
      const std::vector<double>& column = series[window.cell].feature(feature);
      const double change = column[window.last] - column[window.last + 1 - task.span()];
      values.insert(values.end(), {change, -change});
    }
    return values;
  }

  /// Before any logarithm, if `as_learned` is a task without one.
  std::vector<double> targets(const Task& as_learned, double log_offset) const {
    std::vector<double> values;
    for (const Window window : windows) {
      const Series& cell = series[window.cell];
      const double anchor = task.anchor.empty() ? 0 : cell.feature(task.anchor)[window.last];
      for (int64_t step = task.lead; step <= task.reach(); ++step)
        values.push_back(learned_value(
            as_learned, log_offset, cell.own_scale.apply(cell.target[window.last + step]), anchor));
    }
    return values;
  }

  /// Over the cells for which `figure` is above 0.
  Range range_of(const std::function<double(const Series&)>& figure) const {
    Range range;
    for_each_cell(windows, [&](int32_t cell, auto /*own*/) {
      const double value = figure(series[cell]);
      range = joined_if_known(range, {value, value});
    });
    return range;
  }

  /// Whether most cells were low for a whole run of cycles before their end of life.
  bool outlives_threshold() const {
    int64_t balance = 0;
    for_each_cell(windows, [&](int32_t index, auto /*own*/) {
      const Series& cell = series[index];
      const int64_t end =
          std::ranges::lower_bound(cell.cycles, cell.end_of_life.value_or(0)) - cell.cycles.begin();
      int64_t low = 0;
      while (low < end && cell.is_low_at(end - 1 - low)) ++low;
      balance += low >= task.rollout.run ? 1 : -1;
    });
    return balance > 0;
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
  if (data.task.select == 0) return data.task.inputs();
  std::vector<std::pair<std::string, double>> ranked;
  for (const std::string& name : data.task.inputs())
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

void fit_logarithm(const TrainingData& data, Fitted& fitted) {
  // Without an offset, the last few cycles of a life would outweigh all the others.
  constexpr double kShareOfMean = 0.05;
  constexpr double kTimesTheLargest = 10;
  const std::vector<double> targets = data.targets({}, 0);
  if (std::ranges::min(targets) < 0 || std::ranges::max(targets) == 0)
    throw InputError("task.log_target needs a target above 0, which ", data.task.target, " is not");
  fitted.log_offset = data.task.log_offset.value_or(kShareOfMean * mean(targets));
  fitted.log_ceiling = kTimesTheLargest * std::ranges::max(targets);
}

/// Where Q(V) hardly changes, its change is mostly the cycler's noise, which must not be magnified
/// to the size of the rest.
void limit_scaling_of_profile(Fitted& fitted) {
  constexpr double kLeastShare = 0.1;
  std::vector<double*> spreads;
  for (size_t i = 0; i < fitted.features.size(); ++i) {
    // A column without any spread has the spread 1.
    const bool varies = fitted.ranges[i].lowest < fitted.ranges[i].highest;
    if (varies && fitted.features[i].starts_with("qv_change_"))
      spreads.push_back(&fitted.scalers[i].spread);
  }
  double widest = 0;
  for (const double* spread : spreads) widest = std::max(widest, *spread);
  for (double* spread : spreads) *spread = std::max(*spread, kLeastShare * widest);
}

Scaler checked(const Scaler& scaler, const std::string& name) {
  if (std::isfinite(scaler.centre) && std::isfinite(scaler.spread)) return scaler;
  throw InputError("the values of ", name, " are too large to scale");
}

}  // namespace

void Fitted::widen(const Fitted& other) {
  for (size_t i = 0; i < features.size(); ++i) {
    const auto same = std::ranges::find(other.features, features[i]);
    if (same != other.features.end())
      ranges[i] = joined(ranges[i], other.ranges[same - other.features.begin()]);
  }
  for (size_t i = 0; i < std::min(trait_limits.size(), other.trait_limits.size()); ++i)
    trait_limits[i] = std::max(trait_limits[i], other.trait_limits[i]);
  log_ceiling = std::max(log_ceiling, other.log_ceiling);
  for (Range Fitted::*range : {&Fitted::sizes_ah, &Fitted::spacings, &Fitted::history_thresholds})
    this->*range = joined_if_known(this->*range, other.*range);
  outlives_threshold |= other.outlives_threshold;
}

}  // namespace batteryrul::samples

batteryrul::samples::Fitted batteryrul::tasks::WindowTask::fit(
    const samples::Pipeline& pipeline, std::span<const samples::Series> series,
    std::span<const samples::Window> training) const {
  using namespace samples;
  check_wavelet_level(pipeline.denoising, training);
  const TrainingData data{pipeline.task, series, training};
  Fitted fitted{
      .features = select_features(data),
      .sizes_ah = data.range_of([](const Series& cell) { return cell.reference_ah.value_or(0); }),
      .spacings = data.range_of([](const Series& cell) { return cell.spacing(cell.size() - 1); }),
      .history_thresholds =
          data.range_of([](const Series& cell) { return cell.history_threshold; }),
      .outlives_threshold = data.outlives_threshold()};
  if (pipeline.task.log_target) fit_logarithm(data, fitted);
  for (const std::string& name : fitted.features) {
    std::vector<double> values = data.rows_of(name);
    const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
    fitted.ranges.push_back({*lowest, *highest});
    Scaler scaler = Scaler::fit(pipeline.scaling.kind, std::move(values), pipeline.scaling.fence);
    if (pipeline.task.changes)
      scaler.spread = Scaler::fit(pipeline.scaling.kind, data.changes_of(name)).spread;
    // History features have a scale of their own. Where the training cells all agree in one, a
    // slightly different cell must not become a wild input.
    constexpr double kLeastHistorySpread = 0.25;
    if (pipeline.task.is_of_history(name))
      scaler.spread = std::max(scaler.spread, kLeastHistorySpread);
    fitted.scalers.push_back(checked(scaler, name));
  }
  limit_scaling_of_profile(fitted);
  if (pipeline.scaling.target)
    fitted.target = checked(
        Scaler::fit(Scaling::Kind::kStandard, data.targets(pipeline.task, fitted.log_offset)),
        pipeline.task.target);
  return fitted;
}
