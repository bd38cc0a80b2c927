#include "batteryrul/train/optimiser.h"

#include <gtest/gtest.h>
#include <torch/nn/utils/clip_grad.h>
#include <torch/optim/adam.h>
#include <torch/optim/adamw.h>
#include <torch/optim/sgd.h>

#include "batteryrul/nn/linear.h"

namespace batteryrul::train {
namespace {

std::unique_ptr<torch::optim::Optimizer> libtorch_optimiser(OptimiserSettings::Kind kind,
                                                            const std::vector<Tensor>& parameters) {
  namespace optim = torch::optim;
  if (kind == OptimiserSettings::Kind::kAdam)
    return std::make_unique<optim::Adam>(parameters, optim::AdamOptions(0.01).weight_decay(0.1));
  if (kind == OptimiserSettings::Kind::kAdamW)
    return std::make_unique<optim::AdamW>(parameters, optim::AdamWOptions(0.01).weight_decay(0.1));
  return std::make_unique<optim::SGD>(parameters,
                                      optim::SGDOptions(0.01).momentum(0.8).weight_decay(0.1));
}

TEST(Optimiser, StepsLikeLibTorchsOwn) {
  using Kind = OptimiserSettings::Kind;
  for (const Kind kind : {Kind::kAdam, Kind::kAdamW, Kind::kSgd}) {
    for (const bool fused : {false, true}) {
      torch::manual_seed(0);
      const nn::Linear ours(7, 5);
      torch::manual_seed(0);
      const nn::Linear theirs(7, 5);
      Optimiser optimiser(ours, {.kind = kind, .momentum = 0.8, .weight_decay = 0.1, .clip = 2},
                          fused);
      const auto reference = libtorch_optimiser(kind, theirs.parameters());
      for (int step = 1; step <= 12; ++step) {
        const Tensor x = torch::randn({3, 7}) * (step % 2 == 0 ? 5 : 0.1);  // Clipped, and not.
        reference->zero_grad();
        for (const nn::Linear* layer : {&ours, &theirs})
          layer->forward(x).square().mean().backward();
        optimiser.step(0.01, step);
        torch::nn::utils::clip_grad_norm_(theirs.parameters(), 2);
        reference->step();
      }
      EXPECT_TRUE(ours.weight.allclose(theirs.weight, 1e-4, 1e-6))
          << static_cast<int>(kind) << fused;
      EXPECT_TRUE(ours.bias.allclose(theirs.bias, 1e-4, 1e-6));
    }
  }
}

TEST(Schedule, FollowsItsCurve) {
  Schedule schedule{.rate = 2, .epochs = 10, .plateau_factor = 0.5};
  EXPECT_DOUBLE_EQ(schedule.rate_at(0, 0.1, 3), 2);
  EXPECT_NEAR(schedule.rate_at(5, 5.1, 3), 1, 1e-12);
  schedule.kind = Schedule::Kind::kPlateau;
  EXPECT_DOUBLE_EQ(schedule.rate_at(5, 5.1, 3), 0.25);
  schedule.warmup_epochs = 4;
  EXPECT_DOUBLE_EQ(schedule.rate_at(0.9, 1, 0), 0.5);
}

}  // namespace
}  // namespace batteryrul::train
