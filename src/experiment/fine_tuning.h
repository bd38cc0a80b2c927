#pragma once

#include "batteryrul/experiment/run.h"

namespace batteryrul::experiment {

/// An InputError unless the origin's weights and scalers can serve `config`.
void check_fine_tuning(const Run& origin, const Config& config);

}  // namespace batteryrul::experiment
