#include "batteryrul/train/optimiser.h"

#include "batteryrul/kernels/optimiser.h"
#include "batteryrul/kernels/parallel.h"
#include "batteryrul/train/stored.h"

namespace batteryrul::train {
namespace {

using Kind = OptimiserSettings::Kind;

constexpr double kBeta1 = 0.9;
constexpr double kBeta2 = 0.999;
constexpr double kClipEpsilon = 1e-6;
constexpr int64_t kFloatsPerCacheLine = 16;

}  // namespace

Tensor Optimiser::Slot::in(const Tensor& flat) const {
  return flat.narrow(0, offset, parameter.numel()).view(parameter.sizes());
}

Optimiser::Optimiser(const torch::nn::Module& module, const OptimiserSettings& settings, bool fused)
    : settings_(settings), fused_(fused) {
  int64_t size = 0;
  for (const auto& [name, parameter] : parameters_of(module)) {
    if (!parameter.requires_grad()) continue;
    slots_.push_back({name, parameter, size});
    size +=
        (parameter.numel() + kFloatsPerCacheLine - 1) / kFloatsPerCacheLine * kFloatsPerCacheLine;
  }
  for (Tensor* flat : {&weights_, &gradients_, &first_moment_, &second_moment_, &best_}) {
    *flat = at::zeros({size}, slots_.at(0).parameter.options());
  }
  for (const Slot& slot : slots_) {
    slot.in(weights_).copy_(slot.parameter.detach());
    slot.parameter.set_data(slot.in(weights_));
    slot.parameter.mutable_grad() = slot.in(gradients_);
  }
}

void Optimiser::step(double rate, int64_t number) {
  fused_ ? step_fused(rate, number) : step_plain(rate, number);
}

void Optimiser::step_fused(double rate, int64_t number) {
  const kernels::FlushSubnormals flush;
  const bool decoupled = settings_.kind == Kind::kAdamW;
  kernels::Update update{
      .count = weights_.numel(),
      .weights = weights_.data_ptr<float>(),
      .gradients = gradients_.data_ptr<float>(),
      .first_moment = first_moment_.data_ptr<float>(),
      .second_moment = second_moment_.data_ptr<float>(),
      .rate = static_cast<float>(rate),
      .l2 = static_cast<float>(decoupled ? 0 : settings_.weight_decay),
      .shrink = static_cast<float>(decoupled ? 1 - rate * settings_.weight_decay : 1),
      .beta1 = static_cast<float>(settings_.kind == Kind::kSgd ? settings_.momentum : kBeta1),
      .beta2 = kBeta2,
      .correction1 = static_cast<float>(1 - std::pow(kBeta1, number)),
      .correction2 = static_cast<float>(1 - std::pow(kBeta2, number))};
  if (settings_.clip > 0) {
    const double norm = std::sqrt(kernels::sum_of_squares(update.count, update.gradients));
    update.gradient_scale = std::min(settings_.clip / (norm + kClipEpsilon), 1.0);
  }
  settings_.kind == Kind::kSgd ? kernels::sgd(update) : kernels::adam(update);
}

void Optimiser::step_plain(double rate, int64_t number) {
  const kernels::FlushSubnormals flush;
  if (settings_.clip > 0)
    gradients_.mul_((settings_.clip / (gradients_.norm() + kClipEpsilon)).clamp_max(1));
  if (settings_.kind == Kind::kAdamW) {
    weights_.mul_(1 - rate * settings_.weight_decay);
  } else if (settings_.weight_decay > 0) {
    gradients_.add_(weights_, settings_.weight_decay);
  }
  if (settings_.kind == Kind::kSgd) {
    weights_.add_(first_moment_.mul_(settings_.momentum).add_(gradients_), -rate);
  } else {
    first_moment_.lerp_(gradients_, 1 - kBeta1);
    second_moment_.mul_(kBeta2).addcmul_(gradients_, gradients_, 1 - kBeta2);
    const Tensor scale =
        (second_moment_ / (1 - std::pow(kBeta2, number))).sqrt_().add_(kernels::kAdamEpsilon);
    weights_.addcdiv_(first_moment_, scale, -rate / (1 - std::pow(kBeta1, number)));
  }
  gradients_.zero_();
}

void Optimiser::remember_best() {
  best_.copy_(weights_);
}

void Optimiser::restore_best() {
  weights_.copy_(best_);
}

bool Optimiser::weights_are_finite() const {
  return weights_.isfinite().all().item<bool>();
}

NamedTensors Optimiser::named_state() const {
  NamedTensors named;
  for (const Slot& slot : slots_) {
    named.emplace_back("first_moment." + slot.name, slot.in(first_moment_));
    named.emplace_back("second_moment." + slot.name, slot.in(second_moment_));
    named.emplace_back("best." + slot.name, slot.in(best_));
  }
  return named;
}

StoredTensors Optimiser::state() const {
  return store(named_state());
}

void Optimiser::load(const StoredTensors& state) {
  restore(named_state(), state);
}

}  // namespace batteryrul::train
