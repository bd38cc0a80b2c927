#include "batteryrul/nn/program.h"

#include "tape.h"

namespace batteryrul::nn {

struct Program::Recording {
  Tape tape;
  Tensor indices;
  Tensor result;
};

Program::Program(Function function, Mode mode) : function_(std::move(function)), mode_(mode) {}

Program::~Program() = default;

void Program::prepare(int64_t count) {
  if (!mode_.fused || recordings_.contains(count)) return;
  auto made = std::make_unique<Recording>();
  made->indices = at::zeros({count}, at::kLong);
  made->result = made->tape.record([&] { return function_(made->indices); }, mode_.differentiate);
  recordings_[count] = std::move(made);
}

bool Program::ignores_batch_size() {
  prepare(1);
  return mode_.fused && !recordings_[1]->tape.has_plain_steps();
}

const Tensor& Program::run(const Tensor& order, int64_t first, int64_t count, uint64_t seed) {
  if (!mode_.fused) {
    const torch::AutoGradMode gradients(mode_.differentiate);
    if (mode_.differentiate) seed_generator(order.device(), seed);
    const Tensor result = function_(order.narrow(0, first, count));
    if (mode_.differentiate) result.backward(at::ones_like(result));
    return plain_result_ = result.detach();
  }
  prepare(count);
  Recording* recording = recordings_[count].get();
  std::copy_n(order.data_ptr<int64_t>() + first, count, recording->indices.data_ptr<int64_t>());
  recording->tape.run(seed);
  return recording->result;
}

void seed_generator(torch::Device device, uint64_t seed) {
  at::Generator generator =
      at::globalContext().defaultGenerator(device.is_meta() ? at::kCPU : device);
  const std::lock_guard lock(generator.mutex());
  generator.set_current_seed(seed);
}

}  // namespace batteryrul::nn
