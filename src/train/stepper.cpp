#include "batteryrul/train/stepper.h"

#include "batteryrul/core/random.h"
#include "forecasting.h"

namespace batteryrul::train {
namespace {

template <typename T>
Tensor on_device(const std::vector<T>& values, int64_t rows, torch::Device device) {
  // LibTorch has no read-only tensors; nothing writes to these.
  return at::from_blob(const_cast<T*>(values.data()), {rows, std::ssize(values) / rows},
                       at::dtype<T>())
      .to(device);
}

}  // namespace

DeviceSet::DeviceSet(const samples::SampleSet& set, torch::Device device)
    : set_(set),
      rows_(on_device(set.rows, std::ssize(set.rows) / set.features, device)),
      starts_(on_device(set.starts, set.size(), device).flatten()),
      targets_(on_device(set.targets, set.size(), device)) {}

Tensor DeviceSet::windows(const Tensor& indices) const {
  return nn::take_windows(rows_, starts_, indices, set_.window, set_.changes);
}

LossSum::LossSum(torch::Device device)
    : sum_(at::zeros({}, at::dtype(at::kDouble).device(device))) {}

void LossSum::add(const Tensor& loss, int64_t weight) {
  if (sum_.is_cpu()) {
    *sum_.data_ptr<double>() += static_cast<double>(*loss.data_ptr<float>()) * weight;
  } else {
    sum_.add_(loss, weight);
  }
}

nn::Program::Function training_loss(const models::Network& network, const DeviceSet& set,
                                    const Settings& settings) {
  return [&set, settings, forecast = forecasting(network, set)](const Tensor& indices) {
    const Tensor windows =
        nn::corrupt(set.windows(indices), settings.augmentation, indices, set.size());
    const models::Network::Output output = forecast(windows);
    const Tensor error =
        nn::loss(output.prediction, set.targets(indices), settings.loss, 1, settings.huber_delta);
    return output.penalty.defined() ? nn::add(error, output.penalty) : error;
  };
}

Stepper::Stepper(const torch::nn::Module& module, nn::Program::Function loss,
                 const OptimiserSettings& settings, bool fused)
    : optimiser_(module, settings, fused),
      program_(std::move(loss), {.fused = fused, .differentiate = true}) {}

const Tensor& Stepper::step(const Tensor& order, int64_t first, int64_t count, double rate,
                            int64_t number, uint64_t seed) {
  // Seeding every step leaves no generator state for a checkpoint to hold.
  const Tensor& loss = program_.run(order, first, count, derive_seed(seed, number));
  optimiser_.step(rate, number);
  return loss;
}

}  // namespace batteryrul::train
