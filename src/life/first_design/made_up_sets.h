#pragma once

#include "batteryrul/samples/episodes.h"

/// There are few labs to learn from, so pretraining also sees sets that no lab has measured.
namespace batteryrul::samples {

/// Cells that share a law of fade, and differ in its numbers.
FadeSet simulated_set(size_t cells, Random& random);

/// Changes a real set as another chemistry and another test plan might.
void distort(FadeSet& set, double strength, Random& random);

}  // namespace batteryrul::samples
