#include <gtest/gtest.h>

#include "nn/block_cases.h"

namespace batteryrul::nn {
namespace {

TEST(Blocks, GradientsMatchFiniteDifferences) {
  constexpr double kStep = 1e-6;
  torch::manual_seed(0);
  for (const auto& [name, block] :
       test::block_cases({.batch = 2, .time = 5, .width = 4, .hidden = 6})) {
    for (const Tensor& tensor : block->parameters())
      tensor.set_data(tensor.detach().to(at::kDouble));
    const Tensor target = torch::randn_like(block->output());
    const auto analytic = block->differentiate(target, /*fused=*/false).gradients;
    const std::vector<Tensor> parameters = block->parameters();
    // Along a random direction of each parameter, which any wrong element would bend.
    for (size_t i = 0; i < parameters.size(); ++i) {
      const Tensor direction = torch::randn_like(parameters[i]);
      const auto loss_after = [&, &block = block](double step) {
        parameters[i].detach().add_(direction, step);
        return (block->output() - target).square().mean().item<double>();
      };
      const double above = loss_after(kStep);
      const double below = loss_after(-2 * kStep);
      loss_after(kStep);
      EXPECT_NEAR((analytic[i] * direction).sum().item<double>(), (above - below) / (2 * kStep),
                  1e-6)
          << name << ", parameter " << i;
    }
  }
}

TEST(Blocks, CausalBlocksIgnoreTheFuture) {
  torch::manual_seed(0);
  const Tensor x = torch::randn({2, 20, 4});
  const Tensor changed = x.clone();
  changed.slice(1, 17).normal_();
  const auto leaks = [&](auto&& block, bool fused) {
    block.eval();
    const auto run = [&](const Tensor& input) {
      Program program([&](const Tensor& /*indices*/) { return block.forward(input); },
                      {.fused = fused});
      return program.run(torch::arange(1), 0, 1, 0).slice(1, 0, 17).clone();
    };
    return !run(x).equal(run(changed));
  };
  for (const bool fused : {false, true}) {
    for (const bool causal : {false, true}) {
      EXPECT_EQ(leaks(Encoder({.width = 4, .heads = 2, .layers = 2, .causal = causal}), fused),
                !causal);
      EXPECT_EQ(leaks(Convolution(4, 3, {9, 1, causal}, Activation::kNone), fused), !causal);
    }
  }
}

TEST(BandFilter, WithOpenMasksReturnsItsInput) {
  for (const int64_t time : {9, 10}) {
    const BandFilter filter({.time = time, .width = 8, .heads = 2});
    filter.masks.detach().fill_(30);
    const Tensor x = torch::randn({3, time, 8});
    EXPECT_TRUE(filter.forward(x).allclose(x, 1e-5, 1e-5));
  }
}

TEST(BandFilter, AClosedMaskRemovesOnlyItsBandAndHead) {
  const BandFilter filter({.time = 10, .width = 2, .heads = 2});
  filter.masks.detach().fill_(30);
  filter.masks.detach()[4].fill_(-30);  // The high band of the first head.
  const Tensor zigzag =
      torch::arange(10).remainder(2).to(at::kFloat).view({1, 10, 1}).repeat({1, 1, 2});
  const Tensor filtered = filter.forward(zigzag);
  EXPECT_TRUE(filtered.select(2, 0).allclose(torch::full({1, 10}, 0.5), 1e-5, 1e-5));
  EXPECT_TRUE(filtered.select(2, 1).allclose(zigzag.select(2, 1), 1e-5, 1e-5));
}

TEST(PositionalEncoding, HoldsSinesAndCosines) {
  const Tensor table = PositionalEncoding(3, 4).forward(torch::zeros({1, 3, 4}));
  EXPECT_TRUE(
      table[0][2].allclose(torch::tensor({0.9092974F, -0.4161468F, 0.0199987F, 0.9998000F})));
}

}  // namespace
}  // namespace batteryrul::nn
