#pragma once

#include "batteryrul/experiment/run.h"
#include "data/conditions/condition_table.h"

namespace batteryrul::experiment {

/// New data as a run's model is given it.
struct NewCells {
  /// The run's own, with what the new data changes.
  Config config;
  samples::Fleet fleet;
  /// What answers may draw on: the run's own cells, and those of --like.
  std::vector<samples::SpentCell> others;
  std::optional<data::ConditionTable> conditions;

  /// An InputError if --like holds nothing of use, or the run has no use for it.
  static NewCells read(const Run& run, const NewData& data, samples::Targets targets);
};

}  // namespace batteryrul::experiment
