#pragma once

#include "batteryrul/core/json.h"
#include "batteryrul/core/tensor_file.h"
#include "checked_graph.h"

namespace batteryrul::graph {

/// A list of steps. A constant that is among `weights` is named, and not written again.
Json json_of(const CheckedGraph& graph, const StoredTensors& weights);

/// An InputError for anything that json_of() could not have written.
CheckedGraph graph_from(const Json& steps, const StoredTensors& weights);

}  // namespace batteryrul::graph
