#pragma once

#include <cmath>

#include "batteryrul/core/random.h"

namespace batteryrul::life {

inline double log_uniform(Random& random, double low, double high) {
  return std::exp(random.uniform(std::log(low), std::log(high)));
}

/// Around 1, with a logarithm of this spread.
inline double factor(Random& random, double spread) {
  return std::exp(random.normal(0, spread));
}

inline bool chance(Random& random, double share) {
  return random.uniform() < share;
}

}  // namespace batteryrul::life
