#pragma once

#include "batteryrul/experiment/run.h"

namespace batteryrul::experiment {

/// When a cell will fall to one SOH.
struct Milestone {
  double soh;
  /// Cycles of the cell's record: the prediction, and its interval.
  double cycle;
  double lower;
  double upper;
};

/// A run with new data read for it.
class Predictor {
 public:
  /// `run` must outlive this.
  Predictor(const Run& run, const NewData& data, const train::Runtime& runtime, double level);

  const samples::Fleet& fleet() const;
  /// The cells that answers draw on.
  const std::vector<samples::SpentCell>& spent_cells() const;
  /// Whether it is a model of life, which has curve().
  bool has_curves() const;

  /// What the cells count their ages in: "cycles", "weeks" and so on, or "life" if they differ.
  std::string age_unit() const;

  /// As Run::predict. Cells come in the order of fleet().series, and then those without an answer.
  void answer(bool all_cycles, const ForecastSink& sink) const;

  /// Each whole percent of SOH below the cell's present one, down to the threshold, at which it
  /// agrees with `answer`. No cycle and no bound comes before that of a higher SOH. Only for a
  /// model of life.
  std::vector<Milestone> curve(const samples::Series& series, const eval::Forecast& answer) const;

  /// For the library's own parts.
  struct State;
  const State& state() const { return *state_; }

 private:
  std::shared_ptr<State> state_;
};

}  // namespace batteryrul::experiment
