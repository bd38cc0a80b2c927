#include "batteryrul/eval/rollout.h"

#include <algorithm>
#include <cmath>

namespace batteryrul::eval {

std::vector<double> roll_out(samples::Series history, const samples::Task& task, int64_t steps,
                             const NextValue& next) {
  const samples::Series seen = history;
  std::vector<double> forecasts;
  bool reached = !history.threshold;
  while (std::ssize(forecasts) < task.rollout.limit &&
         (std::ssize(forecasts) < steps || !reached)) {
    const double value = forecasts.emplace_back(next(history));
    const double cycle = cycle_after(seen, std::ssize(forecasts));
    history.cycles.push_back(cycle);
    history.target.push_back(value);
    for (data::Column& column : history.features)
      column.values.push_back(column.name == samples::kCycle ? cycle : value);
    reached = reached || value <= *history.threshold;
  }
  return forecasts;
}

double cycle_after(const samples::Series& history, int64_t steps) {
  const double spacing =
      history.size() > 1 ? (history.cycles.back() - history.cycles.front()) / (history.size() - 1)
                         : 1;
  return history.cycles.back() + std::round(steps * spacing);
}

std::optional<double> end_of_life(const samples::Series& history,
                                  std::span<const double> forecasts) {
  if (!history.threshold) return std::nullopt;
  const auto end = std::find_if(forecasts.begin(), forecasts.end(),
                                [&](double value) { return value <= *history.threshold; });
  if (end == forecasts.end()) return std::nullopt;
  return cycle_after(history, end - forecasts.begin() + 1);
}

}  // namespace batteryrul::eval
