#include "batteryrul/train/estimator.h"

#include "batteryrul/core/error.h"
#include "batteryrul/core/machine.h"
#include "engine.h"

namespace batteryrul::train {
namespace {

using regressors::Examples;

class RegressorEstimator : public Estimator {
 public:
  RegressorEstimator(std::unique_ptr<regressors::Regressor> regressor, uint64_t seed)
      : regressor_(std::move(regressor)), seed_(seed) {}

  History fit(const samples::SampleSet& training, const samples::SampleSet& validation,
              const Checkpoints& /*checkpoints*/) override {
    const int64_t capacity = regressor_->capacity();
    regressor_->fit(Examples::thinned(training, capacity), Examples::thinned(validation, capacity),
                    seed_);
    // What predicts now is then exactly what a stored run will load.
    regressor_->load(regressor_->save());
    return {};
  }

  std::vector<float> predict(const samples::SampleSet& set) override {
    constexpr int64_t kChunk = 1024;
    std::vector<float> predictions;
    for (int64_t first = 0; first < set.size(); first += kChunk) {
      const std::vector<float> chunk =
          regressor_->predict(Examples::gather(set, first, std::min(kChunk, set.size() - first)));
      predictions.insert(predictions.end(), chunk.begin(), chunk.end());
    }
    return predictions;
  }

  StoredTensors weights() const override {
    std::string bytes = regressor_->save();
    return {{"state", {"U8", {std::ssize(bytes)}, std::move(bytes)}}};
  }

  void load(const StoredTensors& weights) override {
    if (!weights.contains("state"))
      throw InputError("the stored model is of another kind than the config's");
    regressor_->load(weights.at("state").bytes);
  }

 private:
  std::unique_ptr<regressors::Regressor> regressor_;
  uint64_t seed_;
};

}  // namespace

int threads_for(int asked) {
  constexpr int kMostDefaultThreads = 8;
  return asked > 0 ? asked : std::min(usable_cores(), kMostDefaultThreads);
}

std::unique_ptr<Estimator> make_estimator(const models::Recipe& recipe,
                                          const samples::Problem& problem, const Settings& settings,
                                          const Runtime& runtime) {
  if (const auto* build = std::get_if<models::NetworkBuilder>(&recipe.build)) {
    return engine().make_network(*build, problem, settings, runtime);
  }
  return std::make_unique<RegressorEstimator>(std::get<regressors::Builder>(recipe.build)(problem),
                                              settings.seed);
}

}  // namespace batteryrul::train
