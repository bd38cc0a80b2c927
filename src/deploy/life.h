#pragma once

#include "batteryrul/experiment/run.h"
#include "graph.h"

namespace batteryrul::deploy {

/// Builds the graph of a model of life, from one cell's record to its RUL and interval.
void add_life_model(Graph& graph, const experiment::Run& run, double level);

}  // namespace batteryrul::deploy
