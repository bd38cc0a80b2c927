#pragma once

#include "batteryrul/core/random.h"
#include "specimen.h"

namespace batteryrul::life {

/// Changes a real test as another chemistry and another test plan might.
void distort(Batch& batch, double strength, Random& random);

/// Gives a few of the cells what real records have, and what says little of their lives: a first
/// row that is off, a wild check-up, or a step.
void blemish(Batch& batch, Random& random);

}  // namespace batteryrul::life
