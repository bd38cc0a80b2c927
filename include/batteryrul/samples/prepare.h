#pragma once

#include "batteryrul/samples/encoding.h"
#include "batteryrul/samples/split.h"

namespace batteryrul::samples {

struct Preparation {
  Pipeline pipeline;
  Cleaning cleaning;
  SplitSettings split;
  uint64_t seed = 0;
  /// Of the ensemble.
  int64_t members = 1;
};

/// Cells made ready for training.
struct Prepared {
  /// The inputs and the split, with the defaults that depend on the cells settled.
  std::vector<std::string> features;
  SplitSettings split;
  Fleet fleet;
  /// One of each for each member of the ensemble, fold after fold.
  std::vector<Partition> partitions;
  std::vector<Fitted> fitted;
};

/// Chooses the inputs, cleans the cells, splits them, and fits the scalers on each training part.
Prepared prepare(std::vector<data::Cell> cells, Preparation settings);

}  // namespace batteryrul::samples
