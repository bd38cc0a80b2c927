#include "batteryrul/eval/prognosis.h"

namespace batteryrul::eval {

void Prognosis::add(double cycle, double actual, double predicted, const PrognosisRules& rules) {
  if (std::isnan(actual)) return;
  if (!(cycle > last_cycle_)) {
    first_actual_ = actual;
    nearest_ = INFINITY;
    horizon_ = 0;
  }
  last_cycle_ = cycle;
  const double error = std::abs(predicted - actual);
  const double distance = std::abs(actual - (1 - rules.lambda) * first_actual_);
  if (distance < nearest_) {
    nearest_ = distance;
    accurate_ = error <= rules.alpha * actual ? 1 : 0;
  }
  horizon_ = error <= rules.alpha * (cycle + actual) ? std::fmax(horizon_, actual) : 0;
}

}  // namespace batteryrul::eval
