#pragma once

#include "batteryrul/kernels/matrix.h"

namespace batteryrul::kernels {

/// The kernel of narrow heads takes so many keys at once, so it needs as many steps.
inline constexpr int kKeysAtOnce = 4;

/// One head of one window: where its parts lie, and room with rows of whole vectors.
struct Head {
  int64_t query_at;
  int64_t key_at;
  int64_t value_at;
  float* weights;
  int64_t step;
  /// The head's part of what for_heads() was given to turn: [head_width, step].
  Matrix turned;
  /// The same of what it turns back.
  float* to_turn_back;
  /// Each [time, step]. What a causal query cannot see stays zero in the second.
  float* scores;
  float* d_scores;
};

}  // namespace batteryrul::kernels
