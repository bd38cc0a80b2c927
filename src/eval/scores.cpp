#include "batteryrul/eval/scores.h"

namespace batteryrul::eval {
namespace {

void add_over_life(Scores::OfCell& cell, const Forecast& forecast) {
  cell.folds.insert(forecast.fold);
  cell.over_life.resize(forecast.predicted.size());
  const double life = forecast.cycle + forecast.first_step + forecast.actual.front();
  if (!(life > 0)) return;
  const auto in_percent = [&](const std::vector<double>& ruls) {
    return 100 * ruls.front() / life;
  };
  const double actual = in_percent(forecast.actual);
  for (size_t i = 0; i < cell.over_life.size(); ++i) {
    const double predicted = in_percent(forecast.predicted[i]);
    cell.over_life[i].add({&actual, 1}, {&predicted, 1});
  }
  if (!forecast.lower.empty())
    cell.over_life[0].add_interval(actual, in_percent(forecast.lower), in_percent(forecast.upper));
}

}  // namespace

const char* name_of(Split split) {
  return split == Split::kTrain ? "train" : split == Split::kValidation ? "validation" : "test";
}

void Scores::add(const Forecast& forecast) {
  const auto add_steps = [&](ByPredictor& metrics, size_t first, size_t count) {
    metrics.resize(forecast.predicted.size());
    for (size_t i = 0; i < metrics.size(); ++i) {
      metrics[i].add(std::span(forecast.actual).subspan(first, count),
                     std::span(forecast.predicted[i]).subspan(first, count));
    }
    for (size_t step = first; !forecast.lower.empty() && step < first + count; ++step)
      metrics.front().add_interval(forecast.actual[step], forecast.lower[step],
                                   forecast.upper[step]);
  };
  OfSplit& split = splits[forecast.split];
  const auto [place, is_new] = split.cell_index.try_emplace(forecast.cell, split.cells.size());
  if (is_new) split.cells.push_back({forecast.cell});
  OfCell& cell = split.cells[place->second];
  add_steps(split.all, 0, forecast.actual.size());
  add_steps(cell.metrics, 0, forecast.actual.size());
  if (rules) cell.prognoses.resize(forecast.predicted.size());
  for (size_t i = 0; i < cell.prognoses.size(); ++i) {
    cell.prognoses[i].add(forecast.cycle + forecast.first_step, forecast.actual.front(),
                          forecast.predicted[i].front(), *rules);
  }
  if (rules) add_over_life(cell, forecast);
  for (int64_t i = 0; i < std::ssize(forecast.actual); ++i) {
    if (!std::isnan(forecast.actual[i])) add_steps(split.steps[forecast.first_step + i], i, 1);
  }
}

}  // namespace batteryrul::eval
