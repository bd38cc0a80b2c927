#include "batteryrul/kernels/recurrent.h"
#include "batteryrul/nn/ops.h"
#include "batteryrul/nn/tracer.h"
#include "tape.h"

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

Tensor recur(const Tensor& x, const RecurrentWeights& weights, RecurrentCell cell) {
  const int64_t batch = x.size(0);
  const int64_t time = x.size(1);
  const int64_t width = weights.state_weight.size(1);
  const bool is_lstm = cell == RecurrentCell::kLstm;
  Tape* tape = Tape::current();
  if (tape == nullptr) {
    const WithoutCudnn native;
    const std::vector<Tensor> inputs = {x, weights.input_weight, weights.state_weight,
                                        weights.input_bias, weights.state_bias};
    const Tensor start = at::zeros({1, batch, width}, x.options());
    const auto run = [&](auto layer, const auto& state) {
      return std::get<0>(layer(x, state, at::TensorList(inputs).slice(1), /*has_biases=*/true,
                               /*num_layers=*/1, /*dropout=*/0.0, torch::GradMode::is_enabled(),
                               /*bidirectional=*/false, /*batch_first=*/true));
    };
    const Tensor states = is_lstm ? run([](const auto&... all) { return at::lstm(all...); },
                                        std::vector{start, start})
                                  : run([](const auto&... all) { return at::gru(all...); }, start);
    return traced(states, Trace::Operation::kRecur, inputs, {.cell = cell});
  }

  const Tensor from_input = linear(x, weights.input_weight, weights.input_bias);
  const kernels::Recurrence block{batch,
                                  time,
                                  width,
                                  is_lstm,
                                  tape->read(from_input),
                                  tape->read(weights.state_weight),
                                  tape->read(weights.state_bias),
                                  tape->room(from_input.numel()),
                                  tape->room(batch * time * width),
                                  tape->room(batch * time * width)};
  Tensor out = tape->output({batch, time, width});
  const auto forward = [block, to = floats(out)] { kernels::recur(block, to); };
  tape->add(out, {from_input, weights.state_weight, weights.state_bias}, forward,
            [=](float* d_out) {
              return [=, d_from_input = tape->gradient(from_input),
                      d_weight = tape->parameter_gradient(weights.state_weight),
                      d_bias = tape->parameter_gradient(weights.state_bias)] {
                kernels::recur_backward(block, d_out, d_from_input, d_weight, d_bias);
              };
            });
  return out;
}

}  // namespace batteryrul::nn
