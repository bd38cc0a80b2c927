#include "network_estimator.h"

#include <ATen/Parallel.h>

#include "batteryrul/nn/tracer.h"
#include "batteryrul/train/stored.h"
#include "for_the_engine.h"
#include "gpu_scope.h"

namespace batteryrul::train {
namespace {

constexpr int64_t kPredictionBatch = 64;

}  // namespace

NetworkEstimator::NetworkEstimator(const models::NetworkBuilder& build,
                                   const samples::Problem& problem, const Settings& settings,
                                   const Runtime& runtime)
    : problem_(problem), settings_(settings), device_(runtime.device) {
  settings_.fused = settings.fused && device_.is_cpu();
  assign_threads(runtime.threads, settings_.fused);
  // Built on the CPU, so that every device starts from the same weights.
  nn::seed_generator(at::kCPU, settings.seed);
  network_ = build(problem);
  network_->add_shared_parts(problem, settings.shared);
  network_->to(device_);
  host_batch_ = at::zeros({kPredictionBatch, problem.window, problem.features}, at::kFloat);
  batch_ = host_batch_.to(device_);
  batch_order_ = at::arange(kPredictionBatch, at::dtype(at::kLong).device(device_));
}

History NetworkEstimator::fit(const samples::SampleSet& training,
                              const samples::SampleSet& validation,
                              const Checkpoints& checkpoints) {
  at::internal::lazy_init_num_threads();  // This may be a new thread, where BLAS would take every
                                          // core.
  predictor_.reset();  // The optimiser is about to move the weights that it has recorded.
  const GpuScope gpu(device_);
  return train_network(*network_, training, validation, settings_, device_, checkpoints, start_);
}

std::vector<float> NetworkEstimator::predict(const samples::SampleSet& set) {
  if (set.size() > 0 && set.window * set.features != problem_.inputs())
    throw std::invalid_argument("the windows are not of the size that the model takes");
  const GpuScope gpu(device_);
  if (!predictor_) {
    network_->eval();
    predictor_.emplace(
        [this](const Tensor& indices) {
          return network_->forward(nn::take(batch_, indices)).prediction;
        },
        nn::Program::Mode{.fused = settings_.fused});
  }
  std::vector<float> predictions(set.size() * problem_.horizon);
  for (int64_t first = 0; first < set.size(); first += kPredictionBatch) {
    const int64_t count = std::min(kPredictionBatch, set.size() - first);
    for (int64_t i = 0; i < count; ++i)
      set.copy_window(first + i, host_batch_.data_ptr<float>() + i * problem_.inputs());
    if (!device_.is_cpu()) batch_.copy_(host_batch_);
    // Each size costs a recording, so short batches are padded, but for a rollout's lone windows.
    const int64_t padded = count == 1 && predictor_->ignores_batch_size() ? 1 : kPredictionBatch;
    const Tensor result = predictor_->run(batch_order_, 0, padded, 0).cpu().contiguous();
    std::copy_n(result.data_ptr<float>(), count * problem_.horizon,
                predictions.begin() + first * problem_.horizon);
  }
  return predictions;
}

StoredTensors NetworkEstimator::weights() const {
  return store(parameters_of(*network_));
}

void NetworkEstimator::load(const StoredTensors& weights) {
  restore(parameters_of(*network_), weights);
  start_ = Start::kTrained;
}

std::optional<nn::Trace> NetworkEstimator::trace() {
  network_->eval();
  return nn::trace([this](const Tensor& x) { return network_->forward(x).prediction; }, batch_);
}

std::unique_ptr<Estimator> make_network(const models::NetworkBuilder& build,
                                        const samples::Problem& problem, const Settings& settings,
                                        const Runtime& runtime) {
  return std::make_unique<NetworkEstimator>(build, problem, settings, runtime);
}

}  // namespace batteryrul::train
