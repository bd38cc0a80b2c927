#include "forecaster.h"

namespace batteryrul::tasks {

void add_share(std::vector<double>& sum, const std::vector<double>& term, size_t terms) {
  sum.resize(term.size());
  for (size_t i = 0; i < term.size(); ++i) sum[i] += term[i] / terms;
}

std::vector<std::vector<double>> Forecaster::naive(const samples::Series& series, int64_t last,
                                                   int64_t history, int64_t steps) const {
  std::vector<std::vector<double>> means;
  for (const Answerer& member : sitting_.members) {
    const auto each =
        member.naive->predict(sitting_.task, series, last, history, steps, sitting_.others);
    means.resize(each.size());
    for (size_t i = 0; i < each.size(); ++i) add_share(means[i], each[i], sitting_.members.size());
  }
  return means;
}

eval::Forecast Forecaster::widened(eval::Forecast forecast) const {
  if (sitting_.calibration == nullptr || !forecast.lower.empty()) return forecast;
  return sitting_.calibration->widened(std::move(forecast), sitting_.level);
}

void Forecaster::emit(const samples::Series& series, int64_t last, eval::Forecast forecast) const {
  forecast.split = sitting_.label.split;
  forecast.fold = sitting_.label.fold;
  forecast.cell = series.name;
  forecast.cycle = series.cycles[last];
  forecast.first_step = sitting_.task.lead;
  const size_t steps = forecast.predicted.front().size();
  for (size_t row = last + forecast.first_step; forecast.actual.size() < steps; ++row)
    forecast.actual.push_back(row < series.target.size() ? series.target[row] : NAN);
  sitting_.sink(widened(std::move(forecast)));
}

}  // namespace batteryrul::tasks
