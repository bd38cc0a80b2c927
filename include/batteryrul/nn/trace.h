#pragma once

#include <cstdint>
#include <vector>

#include "batteryrul/nn/settings.h"

namespace batteryrul::nn {

/// The operations of ops.h that one call of a network ran, free of LibTorch. Export reads it, so
/// that no model is written a second time.
struct Trace {
  /// kOpaque is a plain(), whose inside is unknown.
  enum class Operation {
    kInput,
    kConstant,
    kView,
    kLinear,
    kConvolve,
    kAttention,
    kAddNorm,
    kAdd,
    kMeanOverTime,
    kLastStep,
    kConcatenate,
    kPatches,
    kFilterSpectrum,
    kGate,
    kOpaque,
    kRecur,
    kPool
  };

  /// Those of its settings that the operation takes.
  struct Settings {
    Activation activation = Activation::kNone;
    Taps taps;
    int64_t heads = 0;
    bool causal = false;
    int64_t stride = 0;
    RecurrentCell cell = RecurrentCell::kLstm;
  };

  struct Step {
    Operation operation;
    /// Places in `steps`, all earlier ones, in the order of the operation's arguments.
    std::vector<size_t> inputs;
    /// But for a constant, the first size grows with the batch.
    std::vector<int64_t> shape;
    Settings settings;
    /// Of a constant.
    std::vector<float> values;
  };

  /// The first is the input.
  std::vector<Step> steps;
  size_t result = 0;
};

}  // namespace batteryrul::nn
