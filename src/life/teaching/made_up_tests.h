#pragma once

#include "batteryrul/core/random.h"
#include "specimen.h"

/// There are few labs to learn from, so pretraining also sees tests that no lab has run.
namespace batteryrul::life {

/// Cells that share a law of fade, in groups whose conditions change its pace and its shape.
Batch made_up_test(size_t cells, Random& random);

}  // namespace batteryrul::life
