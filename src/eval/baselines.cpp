#include "batteryrul/eval/baselines.h"

#include <cmath>
#include <numeric>

#include "batteryrul/eval/rollout.h"

namespace batteryrul::eval {
namespace {

using samples::Series;
using samples::Task;
using samples::Window;

void fit_estimators(NaiveBaselines& naive, const Task& task,
                    const std::vector<std::string>& features, std::span<const Series> series,
                    std::span<const Window> training) {
  std::vector<double> targets;
  for (const Window window : training)
    targets.push_back(series[window.cell].target[window.last + task.lead]);
  naive.mean_target = mean(targets);
  double best = -1;
  for (const std::string& name : features) {
    std::vector<double> inputs;
    for (const Window window : training)
      inputs.push_back(series[window.cell].feature(name)[window.last]);
    const double strength = std::fmax(std::abs(pearson(inputs, targets)), 0);
    if (strength <= best) continue;
    best = strength;
    naive.best_input = name;
    naive.best_line = fit_line(inputs, targets);
  }
}

double rul_by_line(const Series& series, int64_t last) {
  constexpr double kLongestInAges = 10;
  const auto cycles = std::span(series.cycles).first(last + 1);
  const double age = cycles.back() - cycles.front();
  const int64_t first = std::min(
      last - 1, std::ranges::lower_bound(cycles, cycles.back() - age / 2) - cycles.begin());
  const Line line = fit_line(cycles.subspan(first),
                             std::span(series.feature("soh")).subspan(first, last + 1 - first));
  const double room = std::max(line.at(cycles.back()) - series.history_threshold, 0.0);
  return line.slope < 0 ? std::min(room / -line.slope, kLongestInAges * age) : kLongestInAges * age;
}

/// "line", "median_life" and "scaled_lives". The last two are NaN without a spent cell.
std::vector<std::vector<double>> life_floors(const Series& series, int64_t last,
                                             const samples::SpentCells& spent) {
  // On a flat curve, the cycle at which a cell had faded as far is mostly noise.
  constexpr double kMostScaled = 3;
  const samples::LifeQuestion question = samples::question_at(series, last, spent);
  const double age = question.own.age();
  std::vector<double> plain;
  std::vector<double> scaled;
  for (const auto& [curve, life] : question.precedents) {
    const double as_far = curve->reaches(question.own.levels.back()).value_or(life);
    plain.push_back(life - age);
    const double pace = as_far > 0 ? std::clamp(age / as_far, 1 / kMostScaled, kMostScaled) : 1;
    scaled.push_back(life * pace - age);
  }
  return {
      {rul_by_line(series, last)}, {std::max(median(plain), 0.0)}, {std::max(median(scaled), 0.0)}};
}

}  // namespace

NaiveBaselines NaiveBaselines::fit(const Task& task, const std::vector<std::string>& features,
                                   std::span<const Series> series,
                                   std::span<const Window> training) {
  NaiveBaselines naive;
  if (task.target == samples::kRul) {
    samples::for_each_cell(training, [&](int32_t cell, std::span<const Window> windows) {
      const int64_t row = windows.front().last + task.lead;
      naive.lives.push_back(series[cell].cycles[row] + series[cell].target[row]);
    });
    std::sort(naive.lives.begin(), naive.lives.end());
    naive.mean_lives.resize(naive.lives.size());
    std::partial_sum(naive.lives.rbegin(), naive.lives.rend(), naive.mean_lives.rbegin());
    for (size_t i = 0; i < naive.lives.size(); ++i) naive.mean_lives[i] /= naive.lives.size() - i;
  } else if (!task.is_forecast()) {
    fit_estimators(naive, task, features, series, training);
  }
  return naive;
}

std::vector<std::string> NaiveBaselines::names(const Task& task) {
  if (task.life) return {"mean_life_left", "line", "median_life", "scaled_lives"};
  if (task.target == samples::kRul) return {"mean_life_left"};
  if (task.is_forecast()) return {"last_value", "line"};
  if (task.anchor.empty()) return {"mean", "best_input"};
  return {"mean", "best_input", "last_value"};
}

std::vector<std::vector<double>> NaiveBaselines::predict(const Task& task, const Series& series,
                                                         int64_t last, int64_t history,
                                                         int64_t steps,
                                                         const samples::SpentCells& spent) const {
  const auto flat = [&](double value) { return std::vector<double>(steps, value); };
  std::vector<double> values(steps);
  if (task.target == samples::kRul) {
    const double cycle = series.cycles[last];
    const auto reached =
        static_cast<size_t>(std::lower_bound(lives.begin(), lives.end(), cycle) - lives.begin());
    const double life = reached < lives.size() ? mean_lives[reached] : cycle;
    for (int64_t i = 0; i < steps; ++i)
      values[i] = std::max(0.0, life - cycle_after(series, last, task.lead + i));
    if (!task.life) return {values};
    std::vector<std::vector<double>> all = life_floors(series, last, spent);
    all.insert(all.begin(), values);
    return all;
  }
  if (task.is_forecast()) {
    const auto past = std::span(series.feature(task.target)).subspan(last + 1 - history, history);
    std::vector<double> rows(history);
    std::iota(rows.begin(), rows.end(), 1 - history);
    const Line line = fit_line(rows, past);
    for (int64_t i = 0; i < steps; ++i) values[i] = line.at(task.lead + i);
    return {flat(past.back()), values};
  }
  std::vector result = {flat(mean_target), flat(best_line.at(series.feature(best_input)[last]))};
  if (!task.anchor.empty()) result.push_back(flat(series.feature(task.anchor)[last]));
  return result;
}

}  // namespace batteryrul::eval
