#pragma once

#include <optional>

#include "batteryrul/data/read_options.h"
#include "measured.h"

namespace batteryrul::data {

/// What find_end_of_life() was given, and what it found.
struct LifeFinding {
  size_t first_row;
  double threshold;
  double full;
  std::optional<double> end;
};

/// Warns of whatever in the record would change the life, if it were read the other way.
void warn_of_doubtful_life(RawCell& raw, const Measured& rows, const LifeFinding& life,
                           const ReadOptions& options);

}  // namespace batteryrul::data
