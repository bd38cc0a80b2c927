#include "batteryrul/experiment/member.h"

#include "batteryrul/core/random.h"
#include "batteryrul/core/text.h"
#include "tasks/task_type.h"

namespace batteryrul::experiment {
namespace {

constexpr const char* kRidgePrefix = "baseline_ridge.";

models::Recipe ridge_recipe() {
  Options defaults;
  return {"ridge", regressors::ridge(defaults)};
}

train::Settings settings_of_member(train::Settings settings, size_t index) {
  if (const size_t place = index % settings.ensemble; place > 0)
    settings.seed = derive_seed(settings.seed, place);
  return settings;
}

}  // namespace

std::vector<std::string> predictor_names(const Config& config) {
  std::vector<std::string> names = eval::NaiveBaselines::names(config.task());
  names.insert(names.begin(), config.recipe.kind);
  names.emplace_back("ridge");
  return names;
}

std::string fold_prefix(size_t fold, size_t folds) {
  return folds == 1 ? "" : concat("fold", fold, ".");
}

Member::Member(const Config& config, const Manifest& manifest, size_t index,
               const train::Runtime& runtime)
    : Member(config, manifest, index, [&](const samples::Problem& problem) {
        return train::make_estimator(config.recipe, problem,
                                     settings_of_member(config.training, index), runtime);
      }) {}

Member::Member(
    const Config& config, const Manifest& manifest, size_t index,
    const std::function<std::unique_ptr<train::Estimator>(const samples::Problem&)>& make)
    : encoding(config.pipeline, manifest.folds[index].scalers),
      naive(manifest.folds[index].baselines),
      model(make(encoding.problem())),
      ridge(train::make_estimator(ridge_recipe(),
                                  tasks::type_of(config.task()).ridge_problem(encoding),
                                  config.training, {})) {}

StoredTensors Member::weights() const {
  StoredTensors all = model->weights();
  insert_under(all, kRidgePrefix, ridge->weights());
  return all;
}

void Member::load(const StoredTensors& weights) const {
  StoredTensors own = weights;
  std::erase_if(own, [](const auto& entry) { return entry.first.starts_with(kRidgePrefix); });
  model->load(own);
  ridge->load(select_under(weights, kRidgePrefix));
}

}  // namespace batteryrul::experiment
