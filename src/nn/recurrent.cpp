#include "batteryrul/nn/recurrent.h"

#include "batteryrul/core/text.h"

namespace batteryrul::nn {

Recurrent::Recurrent(int64_t in, const RecurrentOptions& options) : options_(options) {
  const int64_t width = options.width;
  const int64_t gates = (options.cell == RecurrentCell::kLstm ? 4 : 3) * width;
  // The names are PyTorch's.
  for (int64_t layer = 0; layer < options.layers; ++layer, in = width) {
    layers_.push_back({random_parameter(concat("weight_ih_l", layer), {gates, in}, width),
                       random_parameter(concat("weight_hh_l", layer), {gates, width}, width),
                       random_parameter(concat("bias_ih_l", layer), {gates}, width),
                       random_parameter(concat("bias_hh_l", layer), {gates}, width)});
  }
}

Tensor Recurrent::forward(const Tensor& x) const {
  Tensor states = x;
  for (const RecurrentWeights& layer : layers_) states = recur(states, layer, options_.cell);
  return last_step(states);
}

}  // namespace batteryrul::nn
