#pragma once

#include "plan.h"
#include "predicting/forecaster.h"

namespace batteryrul::experiment {

/// Forecasts the windows of one fold of a plan, with its trained members.
class FoldTester {
 public:
  FoldTester(const Plan& plan, size_t fold, std::span<const Member> members,
             Forecaster::Baselines baselines)
      : plan_(plan), fold_(fold), members_(members), baselines_(baselines) {}

  /// Each member answers for its own validation windows, and their mean for the others. Returns
  /// the lives that the test's rollouts found.
  std::vector<eval::Life> forecast(eval::Split split, const ForecastSink& sink) const;

  /// The validation data, forecast as the test is: for a rollout that is not one step at a time,
  /// but from several starts to the end of the validation part.
  void rehearse(const ForecastSink& sink) const;

 private:
  const samples::Windows& windows(size_t member, eval::Split split) const {
    return plan_.windows(fold_ * members_.size() + member, split);
  }
  Forecaster forecaster(const samples::Task& task, std::span<const Member> members,
                        eval::Split split, const ForecastSink& sink,
                        samples::SpentCells spent = {}) const {
    return {task, members,         baselines_, {split, static_cast<int64_t>(fold_)},
            sink, std::move(spent)};
  }

  const Plan& plan_;
  size_t fold_;
  std::span<const Member> members_;
  Forecaster::Baselines baselines_;
};

}  // namespace batteryrul::experiment
