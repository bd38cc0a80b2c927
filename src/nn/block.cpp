#include "batteryrul/nn/block.h"

#include "batteryrul/core/error.h"

namespace batteryrul::nn {

Tensor Block::random_parameter(const std::string& name, at::IntArrayRef sizes, int64_t fan_in) {
  check_size(c10::multiply_integers(sizes));
  const double bound = 1 / std::sqrt(fan_in);
  return register_parameter(name, torch::empty(sizes).uniform_(-bound, bound));
}

Tensor Block::constant_parameter(const std::string& name, at::IntArrayRef sizes, double value) {
  check_size(c10::multiply_integers(sizes));
  return register_parameter(name, torch::full(sizes, value));
}

void Block::check_size(int64_t more) const {
  if (count_parameters(*this) + more > kMaxParameters) {
    throw InputError("model would have more than ", kMaxParameters / 1'000'000,
                     " million parameters; lower its sizes or task.window");
  }
}

int64_t count_parameters(const torch::nn::Module& module) {
  int64_t count = 0;
  for (const Tensor& parameter : module.parameters()) count += parameter.numel();
  return count;
}

void set_trainable(torch::nn::Module& module, bool trainable) {
  for (const Tensor& parameter : module.parameters()) parameter.requires_grad_(trainable);
}

}  // namespace batteryrul::nn
