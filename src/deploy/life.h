#pragma once

#include "batteryrul/experiment/run.h"
#include "formula.h"

namespace batteryrul::deploy {

/// Builds the graph of a model of life, from one cell's record to its RUL and interval.
void add_life_model(Graph& graph, const experiment::Run& run, double level);

struct LifeInputs {
  Formula cycles;
  Formula capacities;
  Formula threshold;
};

struct LifeOutputs {
  Formula rul;
  Formula lower;
  Formula upper;
};

/// The interval reaches so many lengths of the band.
LifeOutputs by_first_design(const LifeInputs& inputs, const experiment::Run& run, double lengths);
LifeOutputs by_second_design(const LifeInputs& inputs, const experiment::Run& run, double lengths);

std::vector<Formula> outputs_of_members(const experiment::Run& run, const Formula& tokens);

}  // namespace batteryrul::deploy
