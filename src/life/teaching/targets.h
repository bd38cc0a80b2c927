#pragma once

#include "specimen.h"

namespace batteryrul::life {

/// The age at which the cell falls to the level, if its record shows that.
std::optional<double> life_of(const Specimen& cell, double level);

/// Appends a target for each drop of each answer, as the model learns times. `seen` is the cell's
/// curve up to a row, and `whole` up to its last. A drop that the record never shows took at least
/// as long as the record, and hardly longer than its last slope suggests. Drops count most near
/// the level `threshold`.
void append_targets(const Specimen& cell, const Curve& seen, const Curve& whole, double threshold,
                    std::vector<float>& targets);

}  // namespace batteryrul::life
