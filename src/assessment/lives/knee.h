#pragma once

#include "batteryrul/samples/series.h"

namespace batteryrul::assessment {

/// The age at which the fade bent: where two lines meet that fit the record best, if the second
/// falls more than twice as fast as the first, and keeps falling. Otherwise NaN.
double knee_of(const samples::Series& series);

}  // namespace batteryrul::assessment
