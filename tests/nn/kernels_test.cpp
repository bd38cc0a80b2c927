// The kernels are tested through the operations that use them, against plain LibTorch.
#include <gtest/gtest.h>

#include "batteryrul/kernels/parallel.h"
#include "nn/block_cases.h"
#include "nn/remembered.h"

namespace batteryrul::nn {
namespace {

/// Relative to the whole, since one unit at ReLU's kink may fall on either side.
double distance(const Tensor& actual, const Tensor& expected) {
  return ((actual - expected).norm() / (expected.norm() + 1e-3)).item<double>();
}

void for_each_instruction_set(const std::function<void()>& check) {
  for (const std::string& name : kernels::instruction_sets()) {
    SCOPED_TRACE(name);
    kernels::use_instruction_set(name);
    check();
  }
  kernels::use_instruction_set("");
}

void expect_fused_matches_plain(test::Sizes sizes) {
  torch::manual_seed(1);
  for (const auto& [name, block] : test::block_cases(sizes)) {
    SCOPED_TRACE(name + ", width " + std::to_string(sizes.width));
    const Tensor target = torch::randn_like(block->output());
    const auto plain = block->differentiate(target, false);
    for_each_instruction_set([&, &block = block] {
      const auto fused = block->differentiate(target, true);
      EXPECT_LT(distance(fused.output, plain.output), 1e-5);
      for (size_t i = 0; i < plain.gradients.size(); ++i)
        EXPECT_LT(distance(fused.gradients[i], plain.gradients[i]), 1e-4) << "parameter " << i;
    });
  }
}

TEST(Kernels, MatchLibTorchAtOddSizes) {
  at::set_num_threads(1);
  for (const test::Sizes sizes : {test::Sizes{1, 1, 3, 1},
                                  {3, 7, 5, 19},
                                  {2, 15, 8, 130},
                                  {3, 37, 8, 21},
                                  {2, 4, 8, 3},
                                  {40, 14, 8, 70},
                                  {5, 18, 33, 401},
                                  {2, 2, 16, 64}}) {
    expect_fused_matches_plain(sizes);
  }
}

TEST(Kernels, MatchLibTorchOnSeveralThreads) {
  at::set_num_threads(1);
  kernels::set_threads(3);
  expect_fused_matches_plain({31, 15, 8, 512});
  expect_fused_matches_plain({9, 23, 96, 200});
  kernels::set_threads(1);
}

TEST(Kernels, MatchLibTorchWhereTheHiddenLayerIsTooLargeToKeep) {
  torch::manual_seed(1);
  const auto block = test::block_cases({150, 15, 8, 1000}).at("feed-forward");
  const Tensor target = torch::randn_like(block->output());
  const auto plain = block->differentiate(target, false);
  const auto fused = block->differentiate(target, true);
  for (size_t i = 0; i < plain.gradients.size(); ++i)
    EXPECT_LT(distance(fused.gradients[i], plain.gradients[i]), 1e-3) << "parameter " << i;
}

TEST(Kernels, DropoutKeepsItsShareAndItsMaskInBothPasses) {
  const Tensor x = torch::ones({200, 5, 21}, torch::requires_grad());
  for_each_instruction_set([&] {
    x.mutable_grad() = torch::zeros_like(x);
    Program program([&](const Tensor& /*indices*/) { return dropout(x, 0.25); }, {true, true});
    const Tensor first = program.run(torch::arange(1), 0, 1, 7).clone();
    EXPECT_NEAR(first.eq(0).to(at::kFloat).mean().item<double>(), 0.25, 0.01);
    EXPECT_NEAR(first.mean().item<double>(), 1, 0.02);
    EXPECT_TRUE(x.grad().equal(first));
    EXPECT_TRUE(program.run(torch::arange(1), 0, 1, 7).equal(first));
    EXPECT_FALSE(program.run(torch::arange(1), 0, 1, 8).equal(first));
  });
}

TEST(Kernels, AddNormUnderDropoutMatchesLibTorchGivenItsMask) {
  const auto leaf = [](at::IntArrayRef sizes) {
    return torch::randn(sizes, torch::requires_grad());
  };
  const Tensor x = leaf({6, 3, 21});
  const Tensor branch = leaf({6, 3, 21});
  const Tensor weight = leaf({21});
  const Tensor bias = leaf({21});
  Program program([&](const Tensor& /*indices*/) { return add_norm(x, branch, weight, bias, 0.5); },
                  {true, true});
  const Tensor fused = program.run(torch::arange(1), 0, 1, 0);
  const Tensor kept = branch.grad().ne(0);
  EXPECT_NEAR(kept.to(at::kFloat).mean().item<double>(), 0.5, 0.1);
  EXPECT_LT(distance(fused, add_norm(x, branch * kept * 2, weight, bias, 0)), 1e-5);
}

TEST(Corrupt, ChangesOnlyTheCopiesAndByTheStatedAmount) {
  const Tensor x = torch::ones({400, 10, 7});
  for (const bool fused : {false, true}) {
    const auto corrupted = [&](Corruption corruption) {
      Program program([&](const Tensor& indices) { return corrupt(x, corruption, indices, 100); },
                      {.fused = fused});
      const Tensor result = program.run(torch::arange(400), 0, 400, 3);
      EXPECT_TRUE(result.slice(0, 0, 100).eq(1).all().item<bool>());
      return result.slice(0, 100).clone();
    };
    const Tensor noise = corrupted({.sigma = 0.5}) - 1;
    EXPECT_NEAR(noise.mean().item<double>(), 0, 0.015);
    EXPECT_NEAR(noise.std().item<double>(), 0.5, 0.015);
    EXPECT_NEAR(noise.abs().gt(1).to(at::kFloat).mean().item<double>(), 0.0455, 0.006);
    EXPECT_NEAR(corrupted({.mask_rate = 0.1}).mean().item<double>(), 0.9, 0.01);
  }
}

TEST(TakeWindows, GivesTheSameRowsOnBothPaths) {
  const Tensor rows = torch::arange(12, at::kFloat).square().view({6, 2});
  const Tensor starts = torch::tensor({0, 3});
  for (const bool fused : {false, true}) {
    Program program(
        [&](const Tensor& indices) { return take_windows(rows, starts, indices, 2, true); },
        {.fused = fused});
    const Tensor windows = program.run(torch::tensor({3, 0}), 0, 2, 0);
    EXPECT_TRUE(
        windows.flatten().equal(torch::tensor({-28.F, -32.F, 0.F, 0.F, -4.F, -8.F, 0.F, 0.F})));
  }
}

TEST(Remembered, ComputesOnlyBatchesWithANewWindow) {
  const Tensor windows = torch::randn({4, 3, 2});
  Linear fixed(2, 5);
  set_trainable(fixed, false);
  const auto function = [&](const Tensor& x) { return fixed.forward(x); };
  Program program([&](const Tensor& at) { return remembered(nn::take(windows, at), function); },
                  {true, true});
  const auto results_of = [&](const Tensor& at) { return program.run(at, 0, 2, 0).clone(); };
  const Tensor before = function(windows);
  EXPECT_LT(distance(results_of(torch::tensor({0, 1})), before.slice(0, 0, 2)), 1e-6);
  // Only so that a second computation shows.
  fixed.bias.add_(1);
  EXPECT_LT(distance(results_of(torch::tensor({1, 0})), before.slice(0, 0, 2).flip(0)), 1e-6);
  EXPECT_LT(distance(results_of(torch::tensor({1, 2})), before.slice(0, 1, 3) + 1), 1e-6);
}

TEST(Program, RefusesToRecordAStrayLibTorchOperation) {
  const Linear layer(3, 3);
  const Tensor x = torch::ones({2, 3});
  Program program([&](const Tensor& /*indices*/) { return layer.forward(layer.forward(x).tanh()); },
                  {.fused = true});
  EXPECT_THROW(program.prepare(2), c10::Error);
}

}  // namespace
}  // namespace batteryrul::nn
