#include <cmath>
#include <numeric>

#include "batteryrul/eval/rollout.h"
#include "window_task.h"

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

}  // namespace batteryrul::eval

namespace batteryrul::tasks {

std::vector<std::string> WindowTask::naive_names(const samples::Task& task) const {
  if (task.target == samples::kRul) return {"mean_life_left"};
  if (task.is_forecast()) return {"last_value", "line"};
  if (task.anchor.empty()) return {"mean", "best_input"};
  return {"mean", "best_input", "last_value"};
}

std::vector<std::vector<double>> WindowTask::naive_answers(const samples::Task& task,
                                                           const eval::NaiveBaselines& fitted,
                                                           const NaiveQuestion& question) const {
  const samples::Series& series = question.series;
  const int64_t last = question.last;
  const int64_t history = question.history;
  const int64_t steps = question.steps;
  const auto flat = [&](double value) { return std::vector<double>(steps, value); };
  std::vector<double> values(steps);
  if (task.target == samples::kRul) {
    const std::vector<double>& lives = fitted.lives;
    const double cycle = series.cycles[last];
    const auto reached =
        static_cast<size_t>(std::lower_bound(lives.begin(), lives.end(), cycle) - lives.begin());
    const double life = reached < lives.size() ? fitted.mean_lives[reached] : cycle;
    for (int64_t i = 0; i < steps; ++i)
      values[i] = std::max(0.0, life - eval::cycle_after(series, last, task.lead + i));
    return {values};
  }
  if (task.is_forecast()) {
    const auto past = std::span(series.feature(task.target)).subspan(last + 1 - history, history);
    std::vector<double> rows(history);
    std::iota(rows.begin(), rows.end(), 1 - history);
    const Line line = fit_line(rows, past);
    for (int64_t i = 0; i < steps; ++i) values[i] = line.at(task.lead + i);
    return {flat(past.back()), values};
  }
  std::vector result = {flat(fitted.mean_target),
                        flat(fitted.best_line.at(series.feature(fitted.best_input)[last]))};
  if (!task.anchor.empty()) result.push_back(flat(series.feature(task.anchor)[last]));
  return result;
}

}  // namespace batteryrul::tasks
