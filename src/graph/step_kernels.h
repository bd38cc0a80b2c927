#pragma once

#include "checked_graph.h"

namespace batteryrul::graph {

/// One step of a checked graph, for a batch of windows.
struct StepCall {
  const Step& step;
  std::span<const Step> steps;
  /// The results of the steps before it.
  std::span<const float* const> results;
  int64_t windows;
  float* out;
  /// As large as room_of() asks, for each window.
  float* room;
};

/// For any step but an input, a constant or a view, which compute nothing.
void compute(const StepCall& call);

}  // namespace batteryrul::graph
