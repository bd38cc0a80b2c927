#pragma once

#include <cstdint>

namespace batteryrul::kernels {

/// One step over every parameter, as flat arrays. It leaves the gradients zero for the next.
struct Update {
  int64_t count;
  float* weights;
  float* gradients;
  float* first_moment;
  float* second_moment;
  float rate;
  /// Multiplies the gradients, to clip them.
  float gradient_scale = 1;
  /// Adds this times the weight to its gradient.
  float l2 = 0;
  /// Multiplies the weights first: AdamW's decay.
  float shrink = 1;
  float beta1;
  float beta2;
  /// 1 - beta^step for each moment.
  float correction1 = 1;
  float correction2 = 1;
};

inline constexpr float kAdamEpsilon = 1e-8F;

void adam(const Update& update);

/// beta1 is the momentum.
void sgd(const Update& update);

double sum_of_squares(int64_t count, const float* values);

}  // namespace batteryrul::kernels
