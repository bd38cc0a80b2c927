#pragma once

#include <cstdint>

namespace batteryrul::kernels {

/// Randomness is a hash of the seed and an element's place, so a backward pass draws the same
/// mask again instead of storing it.
struct Dropout {
  float rate = 0;
  uint32_t seed = 0;
};

/// Zeroes values at the rate, and scales the rest by 1 / (1 - rate).
void dropout(int64_t count, const float* in, Dropout dropout, float* out);

/// Adds Gaussian noise, then zeroes values at the mask's rate, with no rescaling.
void corrupt(int64_t count, const float* in, float sigma, Dropout mask, float* out);

}  // namespace batteryrul::kernels
