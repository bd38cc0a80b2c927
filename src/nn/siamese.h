#pragma once

#include "batteryrul/nn/tensor.h"

/// Operations, as those of ops.h, for training on two views of each window. Inputs are
/// [batch, width].
namespace batteryrul::nn {

/// Gives each column a mean of 0 and a variance of 1 over the batch, and then applies ReLU.
Tensor rectified_batch_norm(const Tensor& x);

/// `weight` times the mean cosine between the rows of the two. `target` gets no gradient.
Tensor mean_cosine(const Tensor& x, const Tensor& target, double weight);

}  // namespace batteryrul::nn
