#include "batteryrul/train/settings.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "batteryrul/core/text.h"

namespace batteryrul::train {
namespace {

/// "kind" is one of the kinds, or a list of those that stack.
bool asks_for(Options& options, const char* kind) {
  const std::vector<std::string> known = {"none", "noise", "mask", "stretch"};
  if (!options.has_array("kind")) return options.choice("kind", "none", known) == kind;
  const std::vector<std::string> kinds = options.texts("kind");
  for (const std::string& each : kinds) {
    if (std::ranges::count(known, each) > 0) continue;
    options.reject("kind", concat("cannot hold ", in_quotes(each), "; did you mean ",
                                  nearest(each, known), "?"));
  }
  return std::ranges::count(kinds, kind) > 0;
}

}  // namespace

double Schedule::rate_at(double from, double to, int64_t plateaus) const {
  const double warmed = warmup_epochs > 0 ? rate * std::min(1.0, to / warmup_epochs) : rate;
  if (kind == Kind::kCosine) return warmed * (1 + std::cos(std::numbers::pi * from / epochs)) / 2;
  return kind == Kind::kPlateau ? warmed * std::pow(plateau_factor, plateaus) : warmed;
}

Settings Settings::read(Options& options) {
  using Optimiser = OptimiserSettings::Kind;
  constexpr Bounds kEpochs{0, 1e6};
  Settings s;
  s.schedule.epochs = options.integer("epochs", 100, {0, kEpochs.max});
  s.batch = options.integer("batch", 32, {1, 1e6});
  s.schedule.rate = options.number("lr", 0.001, {1e-12, 1e36});
  s.seed = options.integer("seed", 0, {.min = 0});
  s.loss = options.choice<nn::Loss>("loss", {{"mse", nn::Loss::kMse},
                                             {"rmse", nn::Loss::kRmse},
                                             {"mae", nn::Loss::kMae},
                                             {"huber", nn::Loss::kHuber},
                                             {"pinball", nn::Loss::kPinball}});
  s.huber_delta = options.number("huber_delta", 1, {1e-9, 1e9});
  s.optimiser.kind = options.choice<Optimiser>(
      "optimizer",
      {{"adam", Optimiser::kAdam}, {"adamw", Optimiser::kAdamW}, {"sgd", Optimiser::kSgd}});
  s.optimiser.momentum = options.number("momentum", 0.9, {0, 0.9999});
  s.optimiser.weight_decay =
      options.number("weight_decay", s.optimiser.kind == Optimiser::kAdamW ? 0.01 : 0, {0, 1000});
  s.optimiser.clip = options.number("clip", 0, {0, 1e12});
  s.schedule.kind =
      options.choice<Schedule::Kind>("schedule", {{"cosine", Schedule::Kind::kCosine},
                                                  {"plateau", Schedule::Kind::kPlateau},
                                                  {"constant", Schedule::Kind::kConstant}});
  s.schedule.warmup_epochs = options.number("warmup_epochs", 0, kEpochs);
  s.schedule.plateau_patience = options.integer("plateau_patience", 10, {1, kEpochs.max});
  s.schedule.plateau_factor = options.number("plateau_factor", 0.5, {0.001, 1});
  s.patience = options.integer("patience", 0, kEpochs);
  s.keep_best = options.choice<bool>("keep", {{"best", true}, {"last", false}});
  s.shared = {.skip = options.flag("skip", options.has("skip_alpha")),
              .skip_alpha = options.optional_number("skip_alpha", {1e-12, 1e12}),
              .zero_start = options.flag("zero_start", false)};
  if (!s.shared.skip) s.shared.skip_alpha.reset();
  s.fused = options.flag("fused", true);
  s.ensemble = options.integer("ensemble", 1, {1, 100});
  s.init = options.text("init", "");
  s.tensorboard = options.flag("tensorboard", false);
  return s;
}

nn::Corruption read_augmentation(Options& options) {
  return {.sigma = asks_for(options, "noise") ? options.number("sigma", 0.01, {0, 100}) : 0,
          .mask_rate = asks_for(options, "mask") ? options.number("rate", 0.1, {0, 0.95}) : 0};
}

samples::Stretching read_stretching(Options& options) {
  if (!asks_for(options, "stretch")) return {};
  return {.factor = options.number("factor", 2, {1, 100}),
          .copies = options.integer("copies", 8, {1, 100})};
}

}  // namespace batteryrul::train
