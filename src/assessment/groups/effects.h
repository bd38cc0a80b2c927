#pragma once

#include "assessment/running_test.h"

namespace batteryrul::assessment {

/// What one change of a condition does to life, with the others held equal.
struct Effect {
  std::string factor;
  std::string level;
  std::string against;
  Range ratio;
  /// For the temperature, between those two.
  Range activation_energy_ev;
  /// Whether `against` is the temperature at which life peaks.
  bool is_from_peak = false;
  /// Why it has no ratio: it cannot be told from these, or else the model left it out.
  std::vector<std::string> confounders;
};

/// A number's highest value against its lowest, and each label against the first.
std::vector<Effect> effects_of(const RunningTest& test);

}  // namespace batteryrul::assessment
