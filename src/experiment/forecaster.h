#pragma once

#include <span>

#include "batteryrul/experiment/run.h"

namespace batteryrul::experiment {

/// Answers with the mean of some members.
class Forecaster {
 public:
  enum class Baselines { kWith, kWithout };

  /// Each forecast that goes to `sink` carries the split and fold of `label`.
  Forecaster(const samples::Task& task, std::span<const Member> members, Baselines baselines,
             eval::Forecast label, ForecastSink sink);

  /// A forecast for each window of one cell.
  void forecast(const samples::Series& series, std::span<const samples::Window> windows) const;

  /// One forecast, fed on itself, that has seen the first `rows` rows.
  eval::Life roll_out(const samples::Series& series, int64_t rows) const;

  /// What testing a held-out cell means for the task: its windows, or a rollout from partway.
  std::optional<eval::Life> test_whole_cell(const samples::Series& series,
                                            std::span<const samples::Window> windows) const;

 private:
  using Which = std::unique_ptr<train::Estimator> Member::*;

  std::vector<double> estimate(Which which, const samples::Series& series,
                               std::span<const samples::Window> windows, bool denoise) const;
  std::vector<std::vector<double>> naive(const samples::Series& series, int64_t last,
                                         int64_t history, int64_t steps) const;
  void emit(const samples::Series& series, int64_t last,
            std::vector<std::vector<double>> predicted) const;

  const samples::Task& task_;
  std::span<const Member> members_;
  Baselines baselines_;
  eval::Forecast label_;
  ForecastSink sink_;
};

}  // namespace batteryrul::experiment
