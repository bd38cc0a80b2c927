#pragma once

#include "assessment/groups/effects.h"

namespace batteryrul::assessment {

/// Both have no columns if there is no effect.
tables::Table effect_table(const std::vector<Effect>& effects);
tables::Table effects_for_people(const std::vector<Effect>& effects);

/// A sentence on what the temperature does, if it varies.
std::vector<std::string> summary_of(const std::vector<Effect>& effects);

}  // namespace batteryrul::assessment
