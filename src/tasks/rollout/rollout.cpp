#include "batteryrul/eval/rollout.h"

#include <algorithm>
#include <cmath>

#include "batteryrul/core/statistics.h"
#include "data/labels/end_rule.h"

namespace batteryrul::eval {
namespace {

constexpr size_t kMostScatterCycles = 1000;

}  // namespace

std::vector<double> roll_out(samples::Series history, const samples::Task& task, int64_t steps,
                             const NextValue& next) {
  const int64_t last_seen = history.size() - 1;
  std::vector<double> forecasts;
  bool reached = !history.threshold;
  while (std::ssize(forecasts) < task.rollout.limit &&
         (std::ssize(forecasts) < steps || !reached)) {
    const double value = forecasts.emplace_back(next(history));
    const double cycle = cycle_after(history, last_seen, std::ssize(forecasts));
    history.cycles.push_back(cycle);
    history.target.push_back(value);
    for (data::Column& column : history.features)
      column.values.push_back(column.name == samples::kCycle ? cycle : value);
    reached = reached || value <= *history.threshold;
  }
  return forecasts;
}

double cycle_after(const samples::Series& series, int64_t last, int64_t steps) {
  return series.cycles[last] + std::round(steps * series.spacing(last));
}

std::optional<double> end_of_life(const samples::Series& history, const samples::Task& task,
                                  std::span<const double> forecasts) {
  if (!history.threshold) return std::nullopt;
  const auto end = std::find_if(forecasts.begin(), forecasts.end(),
                                [&](double value) { return value <= *history.threshold; });
  if (end == forecasts.end()) return std::nullopt;
  if (task.rollout.scatter == 0)
    return cycle_after(history, history.size() - 1, end - forecasts.begin() + 1);

  const std::vector<double>& measured = history.feature(task.target);
  std::vector<double> scatter;
  for (size_t row = measured.size() - std::min(measured.size(), kMostScatterCycles);
       row < measured.size(); ++row) {
    scatter.push_back(measured[row] - median_around(measured, row, task.rollout.scatter));
  }
  std::vector<double> steps;
  for (size_t shift = 0; shift < scatter.size(); ++shift) {
    int64_t step = 0;
    data::LowRun run(task.rollout.run);
    for (; step <= end - forecasts.begin() && !run.ends_life(false); ++step) {
      run.add(forecasts[step] + scatter[(shift + step) % scatter.size()] <= *history.threshold,
              /*is_check_up=*/false);
    }
    steps.push_back(step - std::max<int64_t>(run.length(), 1) + 1);
  }
  return cycle_after(history, history.size() - 1, std::llround(median(std::move(steps))));
}

}  // namespace batteryrul::eval
