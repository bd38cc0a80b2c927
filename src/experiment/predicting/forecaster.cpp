#include "forecaster.h"

#include "batteryrul/core/text.h"
#include "batteryrul/eval/rollout.h"

namespace batteryrul::experiment {
namespace {

using samples::Series;
using samples::Window;

void add_share(std::vector<double>& sum, const std::vector<double>& term, size_t terms) {
  sum.resize(term.size());
  for (size_t i = 0; i < term.size(); ++i) sum[i] += term[i] / terms;
}

}  // namespace

std::vector<double> mean_answer(std::span<const Member> members, WhichModel which,
                                const samples::Encoding::Inputs& inputs) {
  std::vector<double> mean;
  for (const Member& member : members)
    add_share(mean, member.encoding.decode((member.*which)->predict(inputs.set), inputs),
              members.size());
  return mean;
}

eval::Band band_of(std::span<const double> answers, const samples::Encoding::Inputs& inputs,
                   size_t window) {
  const auto own = answers.subspan(window * samples::kLifeAnswerSize);
  return {own[1], own[2], inputs.anchors[window], inputs.precedents[window]};
}

Forecaster::Forecaster(const samples::Task& task, std::span<const Member> members,
                       Baselines baselines, eval::Forecast label, ForecastSink sink,
                       samples::SpentCells spent)
    : task_(task),
      members_(members),
      baselines_(baselines),
      label_(std::move(label)),
      sink_(std::move(sink)),
      spent_(std::move(spent)) {}

std::vector<double> Forecaster::estimate(WhichModel which, const Series& series,
                                         std::span<const Window> windows, bool denoise) const {
  std::vector<double> mean;
  for (const Member& member : members_) {
    const auto inputs = denoise ? member.encoding.inputs(series, windows)
                                : member.encoding.without_denoising().inputs(series, windows);
    add_share(mean, mean_answer({&member, 1}, which, inputs), members_.size());
  }
  return mean;
}

std::vector<std::vector<double>> Forecaster::naive(const Series& series, int64_t last,
                                                   int64_t history, int64_t steps) const {
  std::vector<std::vector<double>> means;
  for (const Member& member : members_) {
    const auto each = member.naive.predict(task_, series, last, history, steps, spent_);
    means.resize(each.size());
    for (size_t i = 0; i < each.size(); ++i) add_share(means[i], each[i], members_.size());
  }
  return means;
}

void Forecaster::emit(const Series& series, int64_t last,
                      std::vector<std::vector<double>> predicted,
                      std::optional<eval::Band> band) const {
  eval::Forecast forecast{label_.split, label_.fold, series.name, series.cycles[last], task_.lead};
  const size_t steps = predicted.front().size();
  for (size_t row = last + task_.lead; forecast.actual.size() < steps; ++row) {
    forecast.actual.push_back(row < series.target.size() ? series.target[row] : NAN);
  }
  forecast.predicted = std::move(predicted);
  forecast.band = band;
  sink_(forecast);
}

void Forecaster::forecast_life(const Series& series, std::span<const Window> windows) const {
  const auto inputs = members_.front().encoding.inputs(series, windows, spent_);
  const std::vector<double> model = mean_answer(members_, &Member::model, inputs);
  const bool with_baselines = baselines_ == Baselines::kWith;
  const std::vector<double> ridge =
      with_baselines ? mean_answer(members_, &Member::ridge, inputs) : std::vector<double>{};
  for (size_t i = 0; i < windows.size(); ++i) {
    std::vector<std::vector<double>> predicted;
    if (with_baselines) {
      predicted = naive(series, windows[i].last, task_.span(), 1);
      predicted.push_back({ridge[i * samples::kLifeAnswerSize]});
    }
    predicted.insert(predicted.begin(), std::vector{model[i * samples::kLifeAnswerSize]});
    emit(series, windows[i].last, std::move(predicted), band_of(model, inputs, i));
  }
}

void Forecaster::forecast(const Series& series, std::span<const Window> windows) const {
  if (task_.life) return forecast_life(series, windows);
  const std::vector<double> model = estimate(&Member::model, series, windows, true);
  const bool with_baselines = baselines_ == Baselines::kWith;
  const std::vector<double> ridge =
      with_baselines ? estimate(&Member::ridge, series, windows, true) : std::vector<double>{};
  for (int64_t i = 0; i < std::ssize(windows); ++i) {
    const auto steps_of = [&](const std::vector<double>& all) {
      return std::vector(all.begin() + i * task_.horizon, all.begin() + (i + 1) * task_.horizon);
    };
    std::vector<std::vector<double>> predicted;
    if (with_baselines) {
      predicted = naive(series, windows[i].last, task_.span(), task_.horizon);
      predicted.push_back(steps_of(ridge));
    }
    predicted.insert(predicted.begin(), steps_of(model));
    emit(series, windows[i].last, std::move(predicted));
  }
}

eval::Life Forecaster::roll_out(const Series& series, int64_t rows) const {
  const Series history = members_.front().encoding.denoised_history(series, rows);
  const auto roll = [&](WhichModel which, int64_t steps) {
    return eval::roll_out(history, task_, steps, [&](const Series& so_far) {
      const Window last{0, static_cast<int32_t>(so_far.size() - 1)};
      return estimate(which, so_far, {&last, 1}, false).front();
    });
  };
  std::vector<std::vector<double>> predicted = {
      roll(&Member::model, std::max<int64_t>(series.size() - rows, 1))};
  const int64_t steps = std::ssize(predicted.front());
  if (baselines_ == Baselines::kWith) {
    const auto others = naive(series, rows - 1, rows, task_.rollout.limit);
    predicted.insert(predicted.end(), others.begin(), others.end());
    predicted.push_back(roll(&Member::ridge, steps));
  }
  eval::Life life{printable(series.name), series.end_of_life, {}, series.cycles[rows - 1]};
  for (std::vector<double>& values : predicted) {
    life.predicted.push_back(life.ended_before_start()
                                 ? std::nullopt
                                 : eval::end_of_life(series.slice(0, rows), task_, values));
    values.resize(steps);
  }
  emit(series, rows - 1, std::move(predicted));
  return life;
}

std::optional<eval::Life> Forecaster::test_whole_cell(const Series& series,
                                                      std::span<const Window> windows) const {
  if (task_.rollout.enabled) {
    return roll_out(series, std::clamp<int64_t>(std::llround(series.size() * task_.rollout.start),
                                                task_.span(), series.size() - 1));
  }
  forecast(series, windows);
  return std::nullopt;
}

}  // namespace batteryrul::experiment
