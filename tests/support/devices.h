#pragma once

#include <gtest/gtest.h>

#include <cstdlib>

#include "batteryrul/train/runtime.h"

namespace batteryrul::test {

/// A test that takes the device as its parameter. Without a GPU, its CUDA case is skipped, or fails
/// if BATTERYRUL_REQUIRE_GPU is set.
class OnEachDevice : public testing::TestWithParam<std::string> {
 protected:
  void SetUp() override {
    if (GetParam() != "cpu" && train::start_runtime("auto", 1).device == "cpu") {
      ASSERT_EQ(std::getenv("BATTERYRUL_REQUIRE_GPU"), nullptr) << "no GPU was found";
      GTEST_SKIP() << "no GPU was found";
    }
    runtime = train::start_runtime(GetParam(), 1);
  }

  train::Runtime runtime;
};

#define BATTERYRUL_ON_EACH_DEVICE(Suite)                                   \
  INSTANTIATE_TEST_SUITE_P(Devices, Suite, testing::Values("cpu", "cuda"), \
                           [](const auto& each) { return each.param; })

}  // namespace batteryrul::test
