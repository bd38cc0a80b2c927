#include "batteryrul/core/text.h"
#include "window_task.h"

namespace batteryrul::tasks {
namespace {

std::string outside(const std::string& what, samples::Range range) {
  return concat(what, " is far outside the training range of ", rounded_text(range.lowest), " to ",
                rounded_text(range.highest));
}

bool is_beyond(double value, samples::Range range, double factor) {
  return range.highest > 0 && (value < range.lowest / factor || value > range.highest * factor);
}

std::vector<std::string> strange_inputs(const samples::Task& task, const samples::Fitted& seen,
                                        const samples::Series& series, int64_t row) {
  // Shares of the training range's width. History features are logarithms, so less means more.
  constexpr double kMargin = 0.5;
  constexpr double kHistoryMargin = 0.1;
  std::vector<std::string> notes;
  std::vector<std::string> of_history;
  // A model of changes never sees levels.
  for (size_t i = 0; !task.changes && i < seen.features.size(); ++i) {
    const std::string& name = seen.features[i];
    const bool is_history = task.is_of_history(name);
    const samples::Range range = seen.ranges.at(i);
    const double margin = (range.highest - range.lowest) * (is_history ? kHistoryMargin : kMargin);
    const auto is_far = [&](double value) {
      return value < range.lowest - margin || value > range.highest + margin;
    };
    // The median of the window too, so that one wild cycle raises no alarm.
    const auto end = series.feature(name).begin() + row + 1;
    if (!is_far(end[-1]) || !is_far(median({end - task.span(), end}))) continue;
    (is_history ? of_history : notes).push_back(is_history ? name : outside(name, range));
  }
  if (!of_history.empty())
    notes.push_back("its fade is far outside the training range (" + join_some(of_history, 2) +
                    ")");
  return notes;
}

}  // namespace

std::unique_ptr<Forecaster> WindowTask::forecaster(Sitting sitting) const {
  return std::make_unique<WindowForecaster>(std::move(sitting));
}

std::vector<double> WindowForecaster::estimate(Predict Answerer::*which,
                                               const samples::Series& series,
                                               std::span<const samples::Window> windows,
                                               bool denoise) const {
  std::vector<double> mean;
  for (const Answerer& member : sitting().members) {
    const samples::Encoding& encoding = *member.encoding;
    const auto inputs = denoise ? encoding.inputs(series, windows)
                                : encoding.without_denoising().inputs(series, windows);
    add_share(mean, encoding.decode((member.*which)(inputs.set), inputs), sitting().members.size());
  }
  return mean;
}

void WindowForecaster::forecast(const samples::Series& series,
                                std::span<const samples::Window> windows) const {
  const samples::Task& task = sitting().task;
  const std::vector<double> model = estimate(&Answerer::model, series, windows, true);
  const bool with_baselines = sitting().with_baselines;
  const std::vector<double> ridge =
      with_baselines ? estimate(&Answerer::ridge, series, windows, true) : std::vector<double>{};
  for (int64_t i = 0; i < std::ssize(windows); ++i) {
    const auto steps_of = [&](const std::vector<double>& all) {
      return std::vector(all.begin() + i * task.horizon, all.begin() + (i + 1) * task.horizon);
    };
    std::vector<std::vector<double>> predicted;
    if (with_baselines) {
      predicted = naive(series, windows[i].last, task.span(), task.horizon);
      predicted.push_back(steps_of(ridge));
    }
    predicted.insert(predicted.begin(), steps_of(model));
    emit(series, windows[i].last, {.predicted = std::move(predicted)});
  }
}

Doubts WindowForecaster::doubts(const samples::Fitted& seen, const samples::Series& series,
                                int64_t row) const {
  constexpr double kSizeFactor = 1.5;
  constexpr double kSpacingFactor = 2;
  const samples::Task& task = sitting().task;
  std::vector<std::string> notes = strange_inputs(task, seen, series, row);
  if (task.history.enabled() && series.reference_ah &&
      is_beyond(*series.reference_ah, seen.sizes_ah, kSizeFactor))
    notes.push_back(outside("its capacity", seen.sizes_ah) + " Ah");
  if (row > 0 && is_beyond(series.spacing(row), seen.spacings, kSpacingFactor))
    notes.push_back(outside("the step between its rows", seen.spacings) + " cycles");
  return {std::move(notes), "check the data, and do not trust these predictions"};
}

}  // namespace batteryrul::tasks
