#pragma once

#include "batteryrul/experiment/predictor.h"
#include "new_cells.h"
#include "sitting.h"

namespace batteryrul::experiment {

struct Predictor::State {
  State(const Run& run, const NewData& data, const train::Runtime& runtime, double of_level);

  /// The run's model, with these cells to draw on.
  std::unique_ptr<tasks::Forecaster> beside(samples::SpentCells others, ForecastSink to) const;

  const Manifest& manifest;
  NewCells cells;
  std::vector<Member> members;
  /// How many may ask the members at once.
  size_t threads;
  double level;
  /// Whether the cells serve one another.
  bool is_whole_test;
  /// That of the answer being given.
  ForecastSink sink;
  std::unique_ptr<tasks::Forecaster> forecaster;
};

}  // namespace batteryrul::experiment
