#pragma once

#include <vector>

#include "tape.h"

namespace batteryrul::nn {

/// `length` values copied from one place in a sample to another in the result.
struct Stretch {
  int64_t from;
  int64_t to;
  int64_t length;
};

struct Source {
  Tensor tensor;
  std::vector<Stretch> stretches;
  /// Whether it lacks the batch dimension, and serves every sample.
  bool shared = false;
};

/// Records a result that is made by copying, alike for each of `batch` samples. What no stretch
/// covers is zero.
Tensor rearrange(Tape& tape, int64_t batch, const std::vector<Source>& sources,
                 at::IntArrayRef sizes);

}  // namespace batteryrul::nn
