#include "batteryrul/train/probe.h"

#include <gtest/gtest.h>

namespace batteryrul::train {
namespace {

TEST(DeviceProbe, TrainsTheSameWayEachTime) {
  Options model(Json{{"kind", "transformer"}, {"dropout", 0}}, "model");
  Options training(Json::object(), "train");
  const models::Recipe recipe = models::read_recipe(model);
  const Settings settings = Settings::read(training);
  const auto after = [&](int64_t steps) {
    return probe(recipe, {6, 3, 1}, settings, start_runtime("cpu", 1), steps).predictions;
  };
  EXPECT_EQ(after(1), after(1));
  EXPECT_NE(after(1), after(3));
}

TEST(DeviceProbe, AGpuThatFailsLeavesTheCpu) {
  Options model(Json{{"kind", "mlp"}}, "model");
  Options training(Json::object(), "train");
  EXPECT_EQ(faster_of(start_runtime("cpu", 1), {"cuda:99"}, models::read_recipe(model), {6, 3, 1},
                      Settings::read(training))
                .device,
            "cpu");
}

}  // namespace
}  // namespace batteryrul::train
