#include "batteryrul/nn/tracer.h"

#include <map>

namespace batteryrul::nn {
namespace {

/// Knows a value by the address of its data, which its views share. It keeps every value alive, so
/// that no address is used twice.
class Tracer {
 public:
  Tracer() { current = this; }
  Tracer(const Tracer&) = delete;
  Tracer& operator=(const Tracer&) = delete;
  ~Tracer() { current = nullptr; }

  static inline thread_local Tracer* current = nullptr;

  bool follows_input(const Tensor& value) const { return known_.contains(value.data_ptr()); }

  Tensor note(const Tensor& result, Trace::Step step) {
    Tensor own = result.clone(at::MemoryFormat::Contiguous);
    step.shape = own.sizes().vec();
    known_[own.data_ptr()] = {append(std::move(step)), own};
    return own;
  }

  size_t place_of(const Tensor& value) {
    if (!follows_input(value)) {
      const Tensor host = value.to(at::kCPU, at::kFloat).contiguous();
      const float* data = host.data_ptr<float>();
      return append(
          {Trace::Operation::kConstant, {}, host.sizes().vec(), {}, {data, data + host.numel()}});
    }
    const auto& [place, whole] = known_.at(value.data_ptr());
    TORCH_CHECK(value.is_contiguous() && value.numel() == whole.numel(),
                "a block applied LibTorch to a tensor outside plain()");
    if (value.sizes() == whole.sizes()) return place;
    return append({Trace::Operation::kView, {place}, value.sizes().vec()});
  }

  Trace trace;

 private:
  size_t append(Trace::Step step) {
    trace.steps.push_back(std::move(step));
    return trace.steps.size() - 1;
  }

  std::map<const void*, std::pair<size_t, Tensor>> known_;
};

}  // namespace

Trace trace(const std::function<Tensor(const Tensor&)>& function, const Tensor& example) {
  const torch::NoGradGuard no_gradients;
  Tracer tracer;
  tracer.trace.result = tracer.place_of(function(tracer.note(example, {Trace::Operation::kInput})));
  return std::move(tracer.trace);
}

Tensor traced(Tensor result, Trace::Operation operation, const std::vector<Tensor>& inputs,
              const Trace::Settings& settings) {
  Tracer* tracer = Tracer::current;
  if (tracer == nullptr || std::none_of(inputs.begin(), inputs.end(), [&](const Tensor& input) {
        return tracer->follows_input(input);
      })) {
    return result;
  }
  Trace::Step step{.operation = operation, .settings = settings};
  for (const Tensor& input : inputs) step.inputs.push_back(tracer->place_of(input));
  return tracer->note(result, std::move(step));
}

}  // namespace batteryrul::nn
