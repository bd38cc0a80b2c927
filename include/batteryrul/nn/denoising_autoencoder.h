#pragma once

#include "batteryrul/nn/linear.h"

namespace batteryrul::nn {

struct AutoencoderOptions {
  int64_t hidden = 64;
  /// Applied while training.
  Corruption corruption;
  /// Of the reconstruction error, and of the squared weights, in the loss.
  double loss_weight = 1;
  double l2 = 0;
};

/// Rebuilds a whole window from a corrupted copy of it.
/// Convtrans, doi:10.1016/j.est.2023.107092, section 2.2.
class DenoisingAutoencoder : public Block {
 public:
  /// `size` is time * width.
  DenoisingAutoencoder(int64_t size, const AutoencoderOptions& options);

  /// [batch, time, width] to the same shape.
  Tensor forward(const Tensor& x) const;

  /// How far `rebuilt` is from the clean `x`, plus the penalty on the weights.
  Tensor penalty(const Tensor& rebuilt, const Tensor& x) const;

 private:
  AutoencoderOptions options_;
  FeedForward* coder_;
};

}  // namespace batteryrul::nn
