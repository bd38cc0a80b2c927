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
  };
  OfSplit& split = splits[forecast.split];
  const auto [place, is_new] = split.cell_index.try_emplace(forecast.cell, split.cells.size());
  if (is_new) split.cells.emplace_back(forecast.cell, ByPredictor{});
  add_steps(split.all, 0, forecast.actual.size());
  add_steps(split.cells[place->second].second, 0, forecast.actual.size());
  for (int64_t i = 0; i < std::ssize(forecast.actual); ++i) {
    if (!std::isnan(forecast.actual[i])) add_steps(split.steps[forecast.first_step + i], i, 1);
  }
}

}  // namespace batteryrul::eval
