#include "bounded_loss.h"

#include <array>

#include "tape.h"

namespace batteryrul::nn {
namespace {

constexpr std::array kBoundedQuantiles = {0.05F, 0.5F, 0.95F};

/// Calls visit(output, the slope of its loss, the bound that it has passed).
template <typename Visit>
void for_each_miss(int64_t groups, const float* predicted, const float* wanted,
                   const Visit& visit) {
  for (int64_t i = 0; i < groups; ++i, wanted += kBoundedTargets) {
    for (int64_t j = 0, at = i * kBoundedOutputs; j < kBoundedOutputs; ++j, ++at) {
      const float weight = wanted[j == 1 ? 3 : 2];
      if (predicted[at] > wanted[1]) {
        visit(at, weight * (1 - kBoundedQuantiles[j]), wanted[1]);
      } else {
        visit(at, predicted[at] < wanted[0] ? -weight * kBoundedQuantiles[j] : 0, wanted[0]);
      }
    }
  }
}

}  // namespace

Tensor bounded_pinball(const Tensor& prediction, const Tensor& target, double weight) {
  const int64_t count = prediction.numel();
  const int64_t groups = count / kBoundedOutputs;
  TORCH_CHECK(count % kBoundedOutputs == 0 && target.numel() == groups * kBoundedTargets,
              "loss: ", prediction.sizes(), " against ", target.sizes());
  Tape* tape = Tape::current();
  if (tape == nullptr) {
    const Tensor outputs = prediction.reshape({groups, kBoundedOutputs});
    const std::vector<Tensor> known =
        target.detach().reshape({groups, kBoundedTargets}).split(1, 1);
    const Tensor quantiles = at::linspace(kBoundedQuantiles.front(), kBoundedQuantiles.back(),
                                          kBoundedOutputs, outputs.options());
    const Tensor misses =
        quantiles * (known[0] - outputs).relu() + (1 - quantiles) * (outputs - known[1]).relu();
    return (misses * at::cat({known[2], known[3], known[2]}, 1)).mean() * weight;
  }
  const float* predicted = tape->read(prediction);
  const float* wanted = tape->read(target);
  Tensor out = tape->output({});
  const auto forward = [=, to = floats(out)] {
    double sum = 0;
    for_each_miss(groups, predicted, wanted, [&](int64_t at, float slope, float bound) {
      sum += slope * (predicted[at] - bound);
    });
    *to = sum * weight / count;
  };
  tape->add(out, {prediction}, forward, [=](const float* d_out) {
    return [=, d_prediction = tape->gradient(prediction)] {
      const float scale = *d_out * weight / count;
      for_each_miss(groups, predicted, wanted, [&](int64_t at, float slope, float /*bound*/) {
        d_prediction[at] = scale * slope;
      });
    };
  });
  return out;
}

}  // namespace batteryrul::nn
