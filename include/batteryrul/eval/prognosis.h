#pragma once

#include <cmath>

namespace batteryrul::eval {

struct PrognosisRules {
  /// The error allowed, as a share of the RUL for accuracy, and of the whole life for the horizon.
  double alpha = 0.2;
  /// Where accuracy is judged: this share of the way from the first prediction to end of life.
  double lambda = 0.5;
};

/// Judges the RUL predictions of one cell, which arrive in the order of their cycles. One that
/// goes back in time starts afresh.
class Prognosis {
 public:
  void add(double cycle, double actual, double predicted, const PrognosisRules& rules);

  /// 1 if the prediction nearest to lambda is within alpha, else 0.
  double alpha_lambda() const { return accurate_; }
  /// The cycles of life left from which on every prediction is within alpha; 0 if the last is not.
  double horizon() const { return horizon_; }

 private:
  double last_cycle_ = NAN;
  double first_actual_ = NAN;
  double nearest_ = INFINITY;
  double accurate_ = NAN;
  double horizon_ = NAN;
};

}  // namespace batteryrul::eval
