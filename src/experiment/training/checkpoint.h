#pragma once

#include <optional>
#include <vector>

#include "batteryrul/train/estimator.h"

namespace batteryrul::experiment {

/// How far one member of a run has come.
struct Progress {
  /// To resume from, once its training has begun and until that ends.
  std::optional<TensorFile> state;
  /// Once it has ended.
  std::optional<StoredTensors> weights;
  train::History history;
};

/// The state of the first member that has not ended is the file's own. Those of later ones, and
/// the weights and histories of all that have ended, are under prefixes.
TensorFile checkpoint_of(const std::vector<Progress>& members);
std::vector<Progress> progress_in(const TensorFile& checkpoint, size_t members);

}  // namespace batteryrul::experiment
