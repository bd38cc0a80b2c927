#pragma once

#include <cstdint>
#include <string>

#include "batteryrul/core/options.h"
#include "batteryrul/models/shared_options.h"
#include "batteryrul/nn/settings.h"
#include "batteryrul/samples/sample_set.h"

namespace batteryrul::train {

struct OptimiserSettings {
  enum class Kind { kAdam, kAdamW, kSgd };

  Kind kind = Kind::kAdam;
  /// For SGD.
  double momentum = 0;
  double weight_decay = 0;
  /// The largest norm of all gradients together; 0 is no limit.
  double clip = 0;
};

struct Schedule {
  enum class Kind { kCosine, kPlateau, kConstant };

  Kind kind = Kind::kCosine;
  double rate = 0;
  int64_t epochs = 0;
  double warmup_epochs = 0;
  /// After this many epochs in a row without improvement, the rate is multiplied by the factor.
  int64_t plateau_patience = 1;
  double plateau_factor = 1;

  /// The rate of the step that runs from epoch `from` to `to`, both fractional and counted from 0.
  double rate_at(double from, double to, int64_t plateaus) const;
};

/// The config's "train" and "augment" sections.
struct Settings {
  OptimiserSettings optimiser;
  Schedule schedule;
  int64_t batch = 1;
  /// Epochs without a better validation loss before stopping; 0 never stops early.
  int64_t patience = 0;
  /// Whether the epoch with the lowest validation loss is kept, instead of the last.
  bool keep_best = true;
  nn::Loss loss = nn::Loss::kMse;
  uint64_t seed = 0;
  bool fused = true;
  /// If there is any, each epoch also holds a corrupted copy of every window.
  nn::Corruption augmentation;
  models::SharedOptions shared;
  /// How many models answer together, each from its own seed.
  int64_t ensemble = 1;
  /// The run that training starts from; empty for none.
  std::string init;
  /// Where the Huber loss turns straight, in the scaled target.
  double huber_delta = 1;
  /// Whether each epoch is also written as an event for TensorBoard.
  bool tensorboard = false;
  samples::Stretching stretching;

  static Settings read(Options& options);
};

nn::Corruption read_augmentation(Options& options);
samples::Stretching read_stretching(Options& options);

}  // namespace batteryrul::train
