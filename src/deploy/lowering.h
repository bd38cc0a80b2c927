#pragma once

#include <optional>

#include "batteryrul/nn/trace.h"
#include "graph.h"

namespace batteryrul::deploy {

/// Adds the traced network to the graph, and returns its result for `input`. Nothing if the result
/// depends on an opaque step.
std::optional<Graph::Value> lower(const nn::Trace& trace, const Graph::Value& input, Graph& graph);

}  // namespace batteryrul::deploy
