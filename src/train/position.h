#pragma once

#include <limits>
#include <string>

#include "batteryrul/train/estimator.h"

namespace batteryrul::train {

/// How far a fit has come. With the weights and the optimiser's state, it is all that resuming
/// needs.
struct Position {
  int64_t stage = 0;
  /// Steps done in this stage, and the sum of their losses in this epoch.
  int64_t steps = 0;
  double loss_sum = 0;
  double best_loss = std::numeric_limits<double>::max();
  int64_t best_epoch = 0;
  /// Epochs since the loss improved or the rate was cut, and how often it was cut.
  int64_t flat_epochs = 0;
  int64_t plateaus = 0;
  bool stopped_early = false;
};

std::string position_text(const Position& position);
Position parse_position(const std::string& text);

}  // namespace batteryrul::train
