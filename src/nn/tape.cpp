#include "tape.h"

#include <utility>

#include "batteryrul/core/error.h"
#include "batteryrul/core/random.h"
#include "batteryrul/kernels/elementwise.h"
#include "batteryrul/kernels/parallel.h"
#include "batteryrul/nn/program.h"

namespace batteryrul::nn {
namespace {

constexpr int64_t kMaxFloatsHeld = int64_t{1} << 30;

thread_local Tape* recording_tape = nullptr;

}  // namespace

Tape::Scope::Scope(Tape* tape) : former_(std::exchange(recording_tape, tape)) {}

Tape::Scope::~Scope() {
  recording_tape = former_;
}

Tape* Tape::current() {
  return recording_tape;
}

Tensor Tape::record(const std::function<Tensor()>& function, bool differentiate) {
  differentiate_ = differentiate;
  const torch::AutoGradMode trace_stray_operations(true);
  const Scope recording(this);
  const Tensor result = function();
  read(result);
  if (needs_gradient(result)) this->differentiate(result);
  operations_.clear();
  return result.detach();
}

void Tape::run(uint64_t seed) {
  const kernels::FlushSubnormals flush;
  Random random(seed);
  for (uint32_t& slot : seeds_) slot = static_cast<uint32_t>(random.next());
  if (has_plain_steps_ && differentiate_) seed_generator(at::kCPU, seed);
  for (const Step& step : steps_) step();
}

const float* Tape::read(const Tensor& tensor) {
  TORCH_CHECK(tensor.is_cpu() && tensor.is_contiguous(), "kernels need contiguous CPU tensors");
  // Outputs are marked as needing gradients, so that anything LibTorch computes from one has a
  // history. Replaying would leave such a tensor stale.
  const auto known = values_.find(tensor.data_ptr());
  TORCH_CHECK(known == values_.end() ? tensor.is_leaf() : known->second.count == tensor.numel(),
              "a block ran a LibTorch operation outside nn::plain()");
  held_.push_back(tensor);
  return floats(tensor);
}

float* Tape::room(int64_t count) {
  floats_held_ += count;
  if (floats_held_ > kMaxFloatsHeld) {
    throw InputError(
        "one batch needs more than 4 GB; lower train.batch, task.window or the model's size");
  }
  return floats(held_.emplace_back(at::zeros({count}, at::kFloat)));
}

Tensor Tape::output(at::IntArrayRef sizes) {
  const int64_t count = c10::multiply_integers(sizes);
  float* data = room(count);
  values_[data] = {.count = count};
  return torch::from_blob(data, sizes, torch::requires_grad());
}

const uint32_t* Tape::new_seed() {
  return &seeds_.emplace_back();
}

void Tape::add(const Tensor& out, const std::vector<Tensor>& inputs, Step forward,
               Backward backward) {
  steps_.push_back(std::move(forward));
  if (!backward) return;
  for (const Tensor& input : inputs)
    values_.at(out.data_ptr()).needs_gradient |= needs_gradient(input);
  operations_.push_back({out.data_ptr(), std::move(backward)});
}

bool Tape::needs_gradient(const Tensor& tensor) const {
  const auto known = values_.find(tensor.data_ptr());
  return differentiate_ &&
         (known == values_.end() ? tensor.requires_grad() : known->second.needs_gradient);
}

void Tape::note_plain_step(const Tensor& out, bool needs_gradient) {
  has_plain_steps_ = true;
  values_.at(out.data_ptr()).needs_gradient = needs_gradient;
}

void Tape::note_expansion(const Tensor& out, Expansion expansion) {
  expansions_.insert({out.data_ptr(), {out.sizes().vec(), std::move(expansion)}});
}

const Expansion* Tape::expansion_of(const Tensor& tensor) const {
  const auto known = expansions_.find(tensor.data_ptr());
  return known != expansions_.end() && tensor.sizes() == known->second.first ? &known->second.second
                                                                             : nullptr;
}

float* Tape::borrow(int64_t count) {
  const auto found = spare_.find(count);
  return found == spare_.end() ? room(count) : spare_.extract(found).mapped();
}

float* Tape::gradient_so_far(const Tensor& input) const {
  const auto known = values_.find(input.data_ptr());
  return known == values_.end() ? nullptr : known->second.gradient;
}

float* Tape::gradient(const Tensor& input) {
  const int64_t count = input.numel();
  float* term = borrow(count);
  if (needs_gradient(input)) {
    const auto known = values_.find(input.data_ptr());
    if (known != values_.end() && known->second.gradient == nullptr)
      return known->second.gradient = term;
    float* sum = known == values_.end() ? parameter_gradient(input) : known->second.gradient;
    sums_after_operation_.emplace_back([=] { kernels::add(count, sum, term, sum); });
  }
  spare_after_operation_.emplace(count, term);
  return term;
}

float* Tape::parameter_gradient(const Tensor& parameter) {
  if (!parameter.requires_grad()) return room(parameter.numel());
  TORCH_CHECK(!values_.contains(parameter.data_ptr()), "a weight must be a parameter");
  if (!parameter.grad().defined()) parameter.mutable_grad() = at::zeros_like(parameter.detach());
  return floats(held_.emplace_back(parameter.grad()));
}

void Tape::differentiate(const Tensor& result) {
  steps_.emplace_back(
      [seed = gradient(result), count = result.numel()] { std::fill_n(seed, count, 1.F); });
  for (; !operations_.empty(); operations_.pop_back()) {
    const Value& out = values_.at(operations_.back().out);
    if (out.gradient == nullptr) continue;
    steps_.push_back(operations_.back().backward(out.gradient));
    steps_.insert(steps_.end(), sums_after_operation_.begin(), sums_after_operation_.end());
    sums_after_operation_.clear();
    spare_.merge(spare_after_operation_);
    spare_.emplace(out.count, out.gradient);
  }
}

}  // namespace batteryrul::nn
