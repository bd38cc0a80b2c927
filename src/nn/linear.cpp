#include "batteryrul/nn/linear.h"

namespace batteryrul::nn {

Linear::Linear(int64_t in, int64_t out, Activation activation)
    : weight(random_parameter("weight", {out, in}, in)),
      bias(random_parameter("bias", {out}, in)),
      activation_(activation) {}

void Linear::zero() {
  weight.detach().zero_();
  bias.detach().zero_();
}

Convolution::Convolution(int64_t in, int64_t out, Taps taps, Activation activation)
    : taps_(taps),
      activation_(activation),
      weight_(random_parameter("weight", {out, taps.count * in}, taps.count * in)),
      bias_(random_parameter("bias", {out}, taps.count * in)) {}

FeedForward::FeedForward(int64_t in, int64_t hidden, int64_t out, Activation activation)
    : in_layer(child<Linear>("in_layer", in, hidden)),
      out_layer(child<Linear>("out_layer", hidden, out)),
      activation_(activation) {}

Tensor FeedForward::forward(const Tensor& x) const {
  return feed_forward(x, in_layer->weight, in_layer->bias, out_layer->weight, out_layer->bias,
                      activation_);
}

}  // namespace batteryrul::nn
