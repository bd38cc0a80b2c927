#include <gtest/gtest.h>

#include "batteryrul/tuning/tune.h"

namespace batteryrul::tuning {
namespace {

TEST(TuningWorkers, AreSpreadOverTheGpus) {
  EXPECT_EQ(device_of_worker({}, 0, 2), "cuda:0");
  EXPECT_EQ(device_of_worker({}, 3, 2), "cuda:1");
  EXPECT_EQ(device_of_worker({.gpus = {2, 5}}, 3, 8), "cuda:5");
  EXPECT_EQ(device_of_worker({.device = "cuda:1"}, 0, 2), "cuda:1");
  EXPECT_EQ(device_of_worker({.device = "cpu"}, 1, 2), "cpu");
  EXPECT_EQ(device_of_worker({}, 1, 0), "auto");
}

}  // namespace
}  // namespace batteryrul::tuning
