#pragma once

#include "batteryrul/nn/block.h"

namespace batteryrul::nn {

/// Maps the last dimension from `in` to `out`.
class Linear : public Block {
 public:
  Linear(int64_t in, int64_t out, Activation activation = Activation::kNone);

  Tensor forward(const Tensor& x) const { return linear(x, weight, bias, activation_); }

  /// Starts the map at zero, so that what it is added to passes unchanged.
  void zero();

  Tensor weight;
  Tensor bias;

 private:
  Activation activation_;
};

/// [batch, time, in] to [batch, time, out].
class Convolution : public Block {
 public:
  Convolution(int64_t in, int64_t out, Taps taps, Activation activation);

  Tensor forward(const Tensor& x) const { return convolve(x, weight_, bias_, taps_, activation_); }

 private:
  Taps taps_;
  Activation activation_;
  Tensor weight_;
  Tensor bias_;
};

/// Linear, activation, linear.
class FeedForward : public Block {
 public:
  FeedForward(int64_t in, int64_t hidden, int64_t out, Activation activation = Activation::kRelu);

  Tensor forward(const Tensor& x) const;

  Linear* in_layer;
  Linear* out_layer;

 private:
  Activation activation_;
};

}  // namespace batteryrul::nn
