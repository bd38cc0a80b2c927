#include "batteryrul/nn/ops.h"
#include "bounded_loss.h"
#include "tape.h"

namespace batteryrul::nn {
namespace {

// Keeps the slope of the root finite at a perfect fit.
constexpr double kRootFloor = 1e-12;

/// Of the pinball loss against one output, which is an error's size times this.
float pinball_slope(float error, int64_t output, int64_t outputs) {
  const float quantile = (output + 0.5F) / outputs;
  return error > 0 ? 1 - quantile : -quantile;
}

}  // namespace

Tensor loss(const Tensor& prediction, const Tensor& target, Loss kind, double weight,
            double huber_delta) {
  if (kind == Loss::kBoundedPinball) return bounded_pinball(prediction, target, weight);
  TORCH_CHECK(prediction.sizes() == target.sizes(), "loss: ", prediction.sizes(), " against ",
              target.sizes());
  const int64_t outputs = prediction.dim() > 0 ? prediction.size(-1) : 1;
  Tape* tape = Tape::current();
  if (tape == nullptr) {
    const Tensor errors = prediction - target.detach();
    if (kind == Loss::kPinball) {
      const Tensor quantiles = (at::arange(outputs, errors.options()) + 0.5) / outputs;
      return (errors.relu() - errors * quantiles).mean() * weight;
    }
    if (kind == Loss::kHuber) {
      const Tensor slopes = errors.clamp(-huber_delta, huber_delta);
      return (slopes * (errors - slopes / 2)).mean() * weight;
    }
    const Tensor mean = kind == Loss::kMae ? errors.abs().mean() : errors.square().mean();
    return (kind == Loss::kRmse ? (mean + kRootFloor).sqrt() : mean) * weight;
  }
  const int64_t count = prediction.numel();
  const float* predicted = tape->read(prediction);
  const float* wanted = tape->read(target);
  float* unweighted = tape->room(1);
  Tensor out = tape->output({});
  // But for the factor 2 of a square.
  const auto slope_at = [=](double error, int64_t i) -> double {
    if (kind == Loss::kPinball) return pinball_slope(error, i % outputs, outputs);
    if (kind == Loss::kHuber) return std::clamp(error, -huber_delta, huber_delta);
    return kind == Loss::kMae && error != 0 ? std::copysign(1.0, error) : error;
  };
  const auto forward = [=, to = floats(out)] {
    double sum = 0;
    for (int64_t i = 0; i < count; ++i) {
      const double error = predicted[i] - wanted[i];
      const double slope = slope_at(error, i);
      sum += slope * (kind == Loss::kHuber ? error - slope / 2 : error);
    }
    *unweighted = kind == Loss::kRmse ? std::sqrt(sum / count + kRootFloor) : sum / count;
    *to = *unweighted * weight;
  };
  tape->add(out, {prediction}, forward, [=](const float* d_out) {
    return [=, d_prediction = tape->gradient(prediction)] {
      const float slope = kind == Loss::kMse ? 2 : kind == Loss::kRmse ? 1 / *unweighted : 1;
      const float scale = *d_out * weight * slope / count;
      for (int64_t i = 0; i < count; ++i)
        d_prediction[i] = scale * static_cast<float>(slope_at(predicted[i] - wanted[i], i));
    };
  });
  return out;
}

}  // namespace batteryrul::nn
