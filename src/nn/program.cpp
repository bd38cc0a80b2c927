#include "batteryrul/nn/program.h"

#include <torch/csrc/autograd/autograd.h>

#include "gpu.h"
#include "mixed_precision.h"
#include "tape.h"

namespace batteryrul::nn {

struct Program::Recording {
  Tensor indices;
  Tensor result;
  /// A CPU has the first of these, and a GPU the second.
  Tape tape;
  std::function<void()> replay_graph;
};

Program::Program(Function function, Mode mode)
    : function_(std::move(function)), mode_(std::move(mode)) {
  mode_.fused = mode_.fused && (mode_.device.is_cpu() || can_capture(mode_.device));
}

Program::~Program() = default;

Tensor Program::forward(const Tensor& indices) const {
  const torch::AutoGradMode gradients(mode_.differentiate);
  const MixedPrecision precision(mode_.mixed_precision);
  return full_precision(function_(indices));
}

void Program::capture_graph(Recording& recording) const {
  const auto pass = [&](bool adds_gradients) {
    const Tensor result = forward(recording.indices);
    recording.result = result.detach();
    if (!mode_.differentiate) return;
    // backward() would launch a kernel for each parameter, to add its gradient.
    const std::vector<Tensor> gradients = torch::autograd::grad(
        {result}, mode_.parameters, {at::ones_like(result)}, /*retain_graph=*/false,
        /*create_graph=*/false, /*allow_unused=*/true);
    std::vector<Tensor> sums;
    std::vector<Tensor> terms;
    for (size_t i = 0; i < gradients.size(); ++i) {
      if (!gradients[i].defined()) continue;
      sums.push_back(mode_.parameters[i].grad());
      terms.push_back(gradients[i].contiguous());
    }
    if (adds_gradients) at::_foreach_add_(sums, terms);
  };
  recording.replay_graph = capture(
      mode_.device, [&] { pass(false); }, [&] { pass(true); });
}

void Program::prepare(int64_t count) {
  if (!mode_.fused || recordings_.contains(count)) return;
  auto made = std::make_unique<Recording>();
  made->indices = at::zeros({count}, at::dtype(at::kLong).device(mode_.device));
  if (mode_.device.is_cpu()) {
    made->result = made->tape.record([&] { return function_(made->indices); }, mode_.differentiate);
  } else {
    capture_graph(*made);
  }
  recordings_[count] = std::move(made);
}

bool Program::ignores_batch_size() {
  if (!mode_.fused || !mode_.device.is_cpu()) return false;
  prepare(1);
  return !recordings_[1]->tape.has_plain_steps();
}

const Tensor& Program::run(const Tensor& order, int64_t first, int64_t count, uint64_t seed) {
  if (!mode_.fused) {
    if (mode_.differentiate) seed_generator(mode_.device, seed);
    const Tensor result = forward(order.narrow(0, first, count));
    if (mode_.differentiate) result.backward(at::ones_like(result));
    return plain_result_ = result.detach();
  }
  prepare(count);
  Recording& recording = *recordings_[count];
  if (mode_.device.is_cpu()) {
    std::copy_n(order.data_ptr<int64_t>() + first, count, recording.indices.data_ptr<int64_t>());
    recording.tape.run(seed);
  } else {
    recording.indices.copy_(order.narrow(0, first, count));
    // A graph reads the generator's seed each time that it is replayed.
    if (mode_.differentiate) seed_generator(mode_.device, seed);
    recording.replay_graph();
  }
  return recording.result;
}

void seed_generator(torch::Device device, uint64_t seed) {
  at::Generator generator =
      at::globalContext().defaultGenerator(device.is_meta() ? at::kCPU : device);
  const std::lock_guard lock(generator.mutex());
  generator.set_current_seed(seed);
}

}  // namespace batteryrul::nn
