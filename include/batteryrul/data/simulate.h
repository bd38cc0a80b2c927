#pragma once

#include <cstdint>
#include <string_view>

#include "batteryrul/data/load.h"

namespace batteryrul::data {

/// How the name of every simulated cell starts, so that the label travels with its rows.
inline constexpr std::string_view kSimulatedPrefix = "simulated_";

struct FleetOptions {
  int64_t cells = 24;
  /// Cycles recorded for each cell; 0 runs each a little past its end of life.
  int64_t cycles = 0;
  uint64_t seed = 0;
  /// Whether the cells come from two suppliers, and are cycled at four temperatures. Each is then
  /// stopped at `cycles`, or a little past its end of life if that comes first.
  bool is_matrix = false;
};

/// Cell `index` of a made-up fleet: fade, a knee, recovery after rests, spread and noise.
Cell simulate_cell(const FleetOptions& options, int64_t index);

/// How that cell of a matrix is made and tested.
Conditions simulated_conditions(int64_t index);

/// A whole made-up fleet, cleaned and labelled as if it had been read.
Dataset simulated_dataset(const FleetOptions& fleet, const ReadOptions& options);

}  // namespace batteryrul::data
