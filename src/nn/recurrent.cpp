#include "batteryrul/nn/recurrent.h"

#include "batteryrul/core/text.h"

namespace batteryrul::nn {
namespace {

/// cuDNN wants the weights in a layout of its own. Ours lie in the optimiser's buffer, so it would
/// copy them and warn at every step. LibTorch's own fused cells take them as they are.
class WithoutCudnn {
 public:
  WithoutCudnn() { at::globalContext().setUserEnabledCuDNN(false); }
  WithoutCudnn(const WithoutCudnn&) = delete;
  WithoutCudnn& operator=(const WithoutCudnn&) = delete;
  ~WithoutCudnn() { at::globalContext().setUserEnabledCuDNN(was_enabled_); }

 private:
  bool was_enabled_ = at::globalContext().userEnabledCuDNN();
};

}  // namespace

Recurrent::Recurrent(int64_t in, const RecurrentOptions& options) : options_(options) {
  const int64_t width = options.width;
  const int64_t gates = (options.cell == RecurrentCell::kLstm ? 4 : 3) * width;
  // PyTorch's names, in the order that its operators take them.
  for (int64_t layer = 0; layer < options.layers; ++layer, in = width) {
    weights_.push_back(random_parameter(concat("weight_ih_l", layer), {gates, in}, width));
    weights_.push_back(random_parameter(concat("weight_hh_l", layer), {gates, width}, width));
    weights_.push_back(random_parameter(concat("bias_ih_l", layer), {gates}, width));
    weights_.push_back(random_parameter(concat("bias_hh_l", layer), {gates}, width));
  }
}

Tensor Recurrent::forward(const Tensor& x) const {
  return plain({x}, [this, training = is_training()](const std::vector<Tensor>& inputs) {
    const WithoutCudnn native;
    const Tensor& sequence = inputs[0];
    const Tensor start =
        at::zeros({options_.layers, sequence.size(0), options_.width}, sequence.options());
    const auto run = [&](auto cell, const auto& state) {
      return std::get<1>(cell(sequence, state, weights_, /*has_biases=*/true, options_.layers,
                              /*dropout=*/0.0, training, /*bidirectional=*/false,
                              /*batch_first=*/true));
    };
    const Tensor states =
        options_.cell == RecurrentCell::kLstm
            ? run([](const auto&... all) { return at::lstm(all...); }, std::vector{start, start})
            : run([](const auto&... all) { return at::gru(all...); }, start);
    return states.select(0, -1);
  });
}

}  // namespace batteryrul::nn
