#include "batteryrul/nn/ops.h"
#include "batteryrul/nn/tracer.h"
#include "tape.h"

namespace batteryrul::nn {

Tensor plain(const std::vector<Tensor>& inputs,
             const std::function<Tensor(const std::vector<Tensor>&)>& function) {
  Tape* tape = Tape::current();
  if (tape == nullptr) return traced(function(inputs), Trace::Operation::kOpaque, inputs);

  // Leaves over the tape's buffers, where LibTorch's autograd starts afresh on each run.
  std::vector<Tensor> leaves;
  for (const Tensor& input : inputs) {
    tape->read(input);
    leaves.push_back(
        torch::from_blob(floats(input), input.sizes()).requires_grad_(tape->needs_gradient(input)));
  }
  const auto result = std::make_shared<Tensor>();
  const auto call = [=, differentiate = tape->differentiates()] {
    const torch::AutoGradMode gradients(differentiate);
    const Tape::Scope unrecorded(nullptr);
    *result = function(leaves);
  };
  call();
  Tensor out = tape->output(result->sizes());
  tape->note_plain_step(out, result->requires_grad());

  const auto forward = [=, to = torch::from_blob(floats(out), out.sizes())] {
    call();
    to.copy_(result->detach());
  };
  tape->add(out, {}, forward, [=](float* d_out) {
    std::vector<Tensor> gradients;
    for (size_t i = 0; i < inputs.size(); ++i) {
      if (!leaves[i].requires_grad()) continue;
      gradients.push_back(torch::from_blob(tape->gradient(inputs[i]), inputs[i].sizes()));
      leaves[i].mutable_grad() = gradients.back();
    }
    return [=, seed = torch::from_blob(d_out, out.sizes())] {
      for (const Tensor& gradient : gradients) gradient.zero_();
      result->backward(seed);
    };
  });
  return out;
}

}  // namespace batteryrul::nn
