#pragma once

#include <span>

#include "batteryrul/experiment/run.h"

namespace batteryrul::experiment {

using WhichModel = std::unique_ptr<train::Estimator> Member::*;

/// For members that encode alike, as under task.life: the mean of their decoded outputs.
std::vector<double> mean_answer(std::span<const Member> members, WhichModel which,
                                const samples::Encoding::Inputs& inputs);
eval::Band band_of(std::span<const double> answers, const samples::Encoding::Inputs& inputs,
                   size_t window);

/// Answers with the mean of some members.
class Forecaster {
 public:
  enum class Baselines { kWith, kWithout };

  /// Each forecast that goes to `sink` carries the split and fold of `label`. A model of life is
  /// shown the `spent` cells.
  Forecaster(const samples::Task& task, std::span<const Member> members, Baselines baselines,
             eval::Forecast label, ForecastSink sink, samples::SpentCells spent = {});

  /// A forecast for each window of one cell.
  void forecast(const samples::Series& series, std::span<const samples::Window> windows) const;

  /// One forecast, fed on itself, that has seen the first `rows` rows.
  eval::Life roll_out(const samples::Series& series, int64_t rows) const;

  /// What testing a held-out cell means for the task: its windows, or a rollout from partway.
  std::optional<eval::Life> test_whole_cell(const samples::Series& series,
                                            std::span<const samples::Window> windows) const;

 private:
  void forecast_life(const samples::Series& series, std::span<const samples::Window> windows) const;
  std::vector<double> estimate(WhichModel which, const samples::Series& series,
                               std::span<const samples::Window> windows, bool denoise) const;
  std::vector<std::vector<double>> naive(const samples::Series& series, int64_t last,
                                         int64_t history, int64_t steps) const;
  void emit(const samples::Series& series, int64_t last, std::vector<std::vector<double>> predicted,
            std::optional<eval::Band> band = {}) const;

  const samples::Task& task_;
  std::span<const Member> members_;
  Baselines baselines_;
  eval::Forecast label_;
  ForecastSink sink_;
  samples::SpentCells spent_;
};

}  // namespace batteryrul::experiment
