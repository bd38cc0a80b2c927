#pragma once

#include "plan.h"
#include "tasks/forecaster.h"

namespace batteryrul::experiment {

/// Forecasts the windows of one fold of a plan, with its trained members.
class FoldTester {
 public:
  enum class Baselines { kWith, kWithout };

  FoldTester(const Plan& plan, size_t fold, std::span<const Member> members, Baselines baselines)
      : plan_(plan), fold_(fold), members_(members), baselines_(baselines) {}

  /// Each member answers for its own validation windows, and their mean for the others. Returns
  /// the lives that the test's rollouts found.
  std::vector<eval::Life> forecast(eval::Split split, const ForecastSink& sink) const;

  /// The validation data, forecast as the test is.
  void rehearse(const ForecastSink& sink) const;

  /// Asks a fold of a pretraining about the labs that it left out.
  void question_held_out_labs(const ForecastSink& sink) const;

 private:
  using Visit = std::function<void(const tasks::Forecaster&, const samples::Series&,
                                   std::span<const samples::Window>)>;

  void for_each_cell(eval::Split split, const ForecastSink& sink, const Visit& visit) const;

  const Plan& plan_;
  size_t fold_;
  std::span<const Member> members_;
  Baselines baselines_;
};

}  // namespace batteryrul::experiment
