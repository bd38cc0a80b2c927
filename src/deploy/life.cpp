#include "life.h"

#include "batteryrul/core/error.h"
#include "lowering.h"
#include "tasks/task_type.h"

namespace batteryrul::deploy {

std::vector<Formula> outputs_of_members(const experiment::Run& run, const Formula& tokens) {
  Graph& graph = tokens.graph();
  std::vector<Formula> outputs;
  for (const experiment::Member& member : run.members(train::start_runtime("cpu", 1)))
    outputs.emplace_back(graph, lower_model(run, member, tokens.value(), graph));
  return outputs;
}

void add_life_model(Graph& graph, const experiment::Run& run, double level) {
  if (!run.manifest().spent_cells.empty()) {
    throw InputError(run.folder().string(),
                     ": cannot be exported to ONNX, as it compares a cell with its spent cells; "
                     "leave out the run to export the pretrained model, or train the fleet config");
  }
  const LifeInputs inputs{
      {graph, graph.input("cycles", {0}, "Of one cell, rising; three or more", "rows")},
      {graph, graph.input("capacities", {0}, "At those cycles, in any unit", "rows")},
      {graph, graph.input("threshold", {1}, "The capacity at end of life, in that unit")}};
  const auto design =
      tasks::needs_of(run.config().task()).takes_running_cells ? by_second_design : by_first_design;
  const auto [rul, lower, upper] =
      design(inputs, run, run.manifest().calibration.band_allowance(level, false));
  graph.output(rul.value(), "prediction", {1}, "The cycles left after the last");
  graph.output(lower.value(), "lower", {1}, "Of the interval");
  graph.output(upper.value(), "upper", {1}, "Of the interval");
}

}  // namespace batteryrul::deploy
