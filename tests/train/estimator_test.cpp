#include "batteryrul/train/estimator.h"

#include "batteryrul/core/log.h"
#include "support/devices.h"
#include "support/models.h"
#include "support/scratch.h"

namespace batteryrul::train {
namespace {

Settings settings_of(const Json& given) {
  log::set_level(log::Level::kWarning);
  Options options(given, "train");
  return Settings::read(options);
}

class Trainer : public test::OnEachDevice {
 protected:
  std::unique_ptr<Estimator> estimator_of(const std::string& kind, const Settings& settings,
                                          Json options = Json::object()) const {
    if (kind == "simsiam" && !options.contains("pretrain_epochs")) options["pretrain_epochs"] = 2;
    return make_estimator(test::small_recipe(kind, options), test::kSmallProblem, settings,
                          runtime);
  }
};
using EveryModel = Trainer;
BATTERYRUL_ON_EACH_DEVICE(Trainer);
BATTERYRUL_ON_EACH_DEVICE(EveryModel);

const Checkpoints kUnsaved{.save = [](const TensorFile& /*state*/, const History& /*history*/) {}};

double mean_squared_error(Estimator& estimator, const samples::SampleSet& set) {
  const std::vector<float> predicted = estimator.predict(set);
  double sum = 0;
  for (size_t i = 0; i < predicted.size(); ++i) sum += std::pow(predicted[i] - set.targets[i], 2);
  return sum / predicted.size();
}

TEST_P(EveryModel, FitsATinySetAndPredictsTheSameWhenLoaded) {
  const samples::SampleSet set = test::wave_set(90);
  for (const models::Listing& model : models::list_models()) {
    const auto fitted =
        estimator_of(model.kind, settings_of({{"epochs", 40}, {"batch", 16}, {"lr", 0.01}}));
    fitted->fit(set, {}, kUnsaved);
    EXPECT_LT(mean_squared_error(*fitted, set), 0.025) << model.kind;  // The variance is 0.5.
    const auto loaded = estimator_of(model.kind, settings_of({{"seed", 5}}));
    loaded->load(fitted->weights());
    EXPECT_EQ(loaded->predict(set), fitted->predict(set)) << model.kind;
    EXPECT_EQ(loaded->predict(test::wave_set(1)).front(), fitted->predict(set).front())
        << model.kind;
    const auto on_host = make_estimator(test::small_recipe(model.kind), test::kSmallProblem,
                                        settings_of({{"fused", false}}), {});
    on_host->load(fitted->weights());
    EXPECT_THAT(on_host->predict(set),
                testing::Pointwise(testing::FloatNear(1e-4), fitted->predict(set)))
        << model.kind;
  }
}

TEST_P(EveryModel, ResumesToTheSameWeightsFromAnyCheckpoint) {
  for (const bool fused : {true, false}) {
    Settings settings = settings_of({{"epochs", 3},
                                     {"batch", 16},
                                     {"fused", fused},
                                     {"schedule", "plateau"},
                                     {"plateau_patience", 1}});
    settings.augmentation = {.sigma = 0.1};
    for (const models::Listing& model : models::list_models()) {
      const auto fit = [&](const Checkpoints& checkpoints) {
        const auto estimator = estimator_of(model.kind, settings);
        const History history =
            estimator->fit(test::wave_set(20), test::wave_set(9, 1), checkpoints);
        return std::pair(estimator->weights(), history_text(history));
      };
      std::vector<TensorFile> states;
      const auto keep = [&](TensorFile state, const History& /*history*/) {
        states.push_back(std::move(state));
      };
      const auto unbroken = fit({.save = keep, .longest_gap = {}});
      EXPECT_EQ(states.empty(), test::small_recipe(model.kind).build.index() != 0);
      EXPECT_TRUE(fit(kUnsaved) == unbroken) << model.kind;
      for (const TensorFile& state : states) {
        EXPECT_TRUE(fit({state, kUnsaved.save}) == unbroken)
            << model.kind << state.metadata.at("position");
      }
    }
  }
}

TEST_P(Trainer, StopsEarlyAndKeepsTheBestEpoch) {
  samples::SampleSet contrary = test::wave_set(30);
  for (float& target : contrary.targets) target = -target;
  const auto estimator = estimator_of("mlp", settings_of({{"epochs", 50},
                                                          {"patience", 3},
                                                          {"lr", 0.01},
                                                          {"schedule", "plateau"},
                                                          {"plateau_patience", 2}}));
  const History history = estimator->fit(test::wave_set(90), contrary, kUnsaved);
  const auto best = std::min_element(history.begin(), history.end(), [](auto& a, auto& b) {
    return a.validation_loss < b.validation_loss;
  });
  EXPECT_EQ(history.back().number, best->number + 3);
  EXPECT_DOUBLE_EQ(history.back().rate, best->rate / 2);
  EXPECT_NEAR(mean_squared_error(*estimator, contrary), best->validation_loss, 1e-5);
}

TEST_P(Trainer, AZeroStartWithAFittedSkipPathBeginsAsRidge) {
  const samples::SampleSet set = test::wave_set(50);
  const auto network = estimator_of(
      "transformer",
      settings_of({{"epochs", 1}, {"lr", 1e-9}, {"skip_alpha", 10}, {"zero_start", true}}));
  const auto ridge = estimator_of("ridge", {}, {{"alpha", 10}});
  network->fit(set, {}, kUnsaved);
  ridge->fit(set, {}, kUnsaved);
  EXPECT_THAT(network->predict(set),
              testing::Pointwise(testing::FloatNear(1e-5), ridge->predict(set)));
}

TEST_P(Trainer, PretrainingLearnsWithoutLabelsAndAFrozenEncoderThenStays) {
  const auto encoder_after = [this](const Json& options, float target_scale) {
    samples::SampleSet set = test::wave_set(200);
    for (float& target : set.targets) target *= target_scale;
    const auto estimator = estimator_of("simsiam", settings_of({{"epochs", 2}}), options);
    const History history = estimator->fit(set, {}, kUnsaved);
    if (history.size() > 2) {
      EXPECT_LT(history[19].loss, history[0].loss - 0.1);
      EXPECT_GT(history[19].monitor, 0.2);
    }
    return select_under(estimator->weights(), "encoder.");
  };
  const Json frozen = {{"frozen", true}, {"pretrain_epochs", 20}};
  const Json adaptable = {{"pretrain_epochs", 20}};
  EXPECT_TRUE(encoder_after(frozen, 1) == encoder_after(frozen, -1));
  EXPECT_FALSE(encoder_after(frozen, 1) ==
               encoder_after({{"frozen", true}, {"pretrain_epochs", 0}}, 1));
  EXPECT_FALSE(encoder_after(adaptable, 1) == encoder_after(adaptable, -1));
}

}  // namespace
}  // namespace batteryrul::train
