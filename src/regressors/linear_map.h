#pragma once

#include <numeric>
#include <span>

#include "batteryrul/regressors/regressor.h"

namespace batteryrul::regressors {

/// `map` holds, for each step, the weights of a window's last `used` inputs and then an intercept.
inline std::vector<float> apply_map(std::span<const double> map, int64_t used,
                                    const samples::Problem& problem, const Examples& examples) {
  std::vector<float> predictions;
  for (int64_t i = 1; i <= examples.count; ++i) {
    const float* window = examples.inputs.data() + i * problem.inputs() - used;
    for (int64_t step = 0; step < problem.horizon; ++step) {
      const double* weights = map.data() + step * (used + 1);
      predictions.push_back(std::transform_reduce(window, window + used, weights, weights[used]));
    }
  }
  return predictions;
}

}  // namespace batteryrul::regressors
