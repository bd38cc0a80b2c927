#include "batteryrul/train/stepper.h"

#include <gtest/gtest.h>

#include <cstdlib>

#include "support/models.h"

namespace {

std::atomic<int64_t> allocations = 0;

}  // namespace

// Every tensor, closure and container comes through here. The sanitizers bring their own.
#ifndef __SANITIZE_ADDRESS__
void* operator new(size_t size) {
  ++allocations;
  if (void* memory = std::malloc(size)) return memory;
  throw std::bad_alloc();
}

[[gnu::noinline]] void operator delete(void* memory) noexcept {
  std::free(memory);
}

[[gnu::noinline]] void operator delete(void* memory, size_t /*size*/) noexcept {
  std::free(memory);
}
#endif

namespace batteryrul::train {
namespace {

int64_t allocations_in_a_steady_step(const std::string& kind, bool fused) {
  const samples::SampleSet set = test::wave_set(32);
  const DeviceSet device_set(set, at::kCPU);
  const auto network =
      std::get<models::NetworkBuilder>(test::small_recipe(kind).build)(test::kSmallProblem);
  network->enter(models::Stage::kTraining);
  const Settings settings{.optimiser = {.clip = 1}, .fused = fused, .augmentation = {.sigma = 0.1}};
  Stepper stepper(*network, training_loss(*network, device_set, settings), settings.optimiser,
                  fused);
  LossSum sum(at::kCPU);
  const Tensor order = torch::arange(64);
  stepper.step(order, 0, 16, 0.01, 1, 0);
  const int64_t before = allocations;
  sum.add(stepper.step(order, 24, 16, 0.01, 2, 0), 16);
  return allocations - before;
}

TEST(Stepper, ASteadyFusedStepOfThePapersModelsAllocatesNothing) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "the sanitizer replaces the allocator that this counts with";
#endif
  for (const char* kind : {"encoder", "cnn_transformer", "simsiam", "convtrans", "partial_charging",
                           "tf_rulnet", "wavelet_transformer"}) {
    EXPECT_EQ(allocations_in_a_steady_step(kind, true), 0) << kind;
    EXPECT_GT(allocations_in_a_steady_step(kind, false), 0) << kind;
  }
}

}  // namespace
}  // namespace batteryrul::train
