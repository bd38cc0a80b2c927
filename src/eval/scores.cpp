#include "batteryrul/eval/scores.h"

namespace batteryrul::eval {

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
  for (int64_t i = 0; i < std::ssize(forecast.actual); ++i) {
    if (!std::isnan(forecast.actual[i])) add_steps(split.steps[forecast.first_step + i], i, 1);
  }
}

}  // namespace batteryrul::eval
