#include "batteryrul/train/estimator.h"

#include "batteryrul/core/error.h"
#include "network_estimator.h"

namespace batteryrul::train {
namespace {

class RegressorEstimator : public Estimator {
 public:
  RegressorEstimator(std::unique_ptr<regressors::Regressor> regressor,
                     const samples::Problem& problem, uint64_t seed)
      : regressor_(std::move(regressor)), problem_(problem), seed_(seed) {}

  History fit(const samples::SampleSet& training, const samples::SampleSet& validation,
              const Checkpoints& /*checkpoints*/) override {
    regressor_->fit(thinned(training), thinned(validation), seed_);
    // What predicts now is then exactly what a stored run will load.
    regressor_->load(regressor_->save());
    return {};
  }

  std::vector<float> predict(const samples::SampleSet& set) override {
    constexpr int64_t kChunk = 1024;
    std::vector<float> predictions;
    for (int64_t first = 0; first < set.size(); first += kChunk) {
      const std::vector<float> chunk =
          regressor_->predict(gather(set, first, std::min(kChunk, set.size() - first), 1));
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
  regressors::Examples gather(const samples::SampleSet& set, int64_t first, int64_t count,
                              double stride) const {
    regressors::Examples examples{count, std::vector<float>(count * problem_.inputs())};
    for (int64_t i = 0; i < count; ++i) {
      const auto index = first + static_cast<int64_t>(i * stride);
      set.copy_window(index, examples.inputs.data() + i * problem_.inputs());
      if (set.targets.empty()) continue;
      const auto targets = set.targets.begin() + index * problem_.horizon;
      examples.targets.insert(examples.targets.end(), targets, targets + problem_.horizon);
    }
    return examples;
  }

  regressors::Examples thinned(const samples::SampleSet& set) const {
    constexpr int64_t kMostValues = 25'000'000;
    const int64_t count =
        std::min({set.size(), regressor_->capacity(), kMostValues / problem_.inputs()});
    return gather(set, 0, count, static_cast<double>(set.size()) / std::max<int64_t>(count, 1));
  }

  std::unique_ptr<regressors::Regressor> regressor_;
  samples::Problem problem_;
  uint64_t seed_;
};

}  // namespace

std::unique_ptr<Estimator> make_estimator(const models::Recipe& recipe,
                                          const samples::Problem& problem, const Settings& settings,
                                          const Runtime& runtime) {
  if (const auto* build = std::get_if<models::NetworkBuilder>(&recipe.build)) {
    return std::make_unique<NetworkEstimator>(*build, problem, settings, runtime);
  }
  return std::make_unique<RegressorEstimator>(std::get<regressors::Builder>(recipe.build)(problem),
                                              problem, settings.seed);
}

}  // namespace batteryrul::train
