#pragma once

#include "batteryrul/experiment/run.h"
#include "graph.h"

namespace batteryrul::deploy {

/// Adds the member's network to the graph, and returns its result for `input`. An InputError if it
/// is no network, or has a step whose inside is unknown.
Graph::Value lower_model(const experiment::Run& run, const experiment::Member& member,
                         const Graph::Value& input, Graph& graph);

}  // namespace batteryrul::deploy
