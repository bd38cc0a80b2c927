#include "batteryrul/experiment/config.h"

#include "support/scratch.h"

namespace batteryrul::experiment {
namespace {

using testing::HasSubstr;

Json resolved_with(const std::string& file, const std::vector<std::string>& assignments) {
  ConfigSource source = ConfigSource::read(test::source_path("configs/" + file));
  source.set(assignments);
  return Config::read(source.given).resolved;
}

TEST(Config, ExtendsAnotherAndKeepsWhatItDoesNotChange) {
  const Json config = resolved_with("hnei_transformers/cnn_mask.json", {"train.epochs=3"});
  EXPECT_EQ(config["model"]["kind"], "cnn_transformer");
  EXPECT_EQ(config["model"]["d_ff"], 384);
  EXPECT_EQ(config["split"]["test"], 0.3);
  EXPECT_EQ(config["train"]["epochs"], 3);
}

TEST(Config, ANewKindDropsTheFormerOptionsInAnyOrderOfFlags) {
  const Json config = resolved_with("hnei_transformers/cnn_mask.json",
                                    {"model.width=8", "model.kind=lstm", "augment.kind=mask",
                                     "split.kind=cells", R"(split.test=["a","b"])"});
  EXPECT_FALSE(config["model"].contains("d_ff"));
  EXPECT_EQ(config["model"]["width"], 8);
  EXPECT_EQ(config["split"]["test"], Json({"a", "b"}));
}

TEST(Config, EveryShippedConfigResolvesToItself) {
  int count = 0;
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(test::source_path("configs"))) {
    if (entry.path().extension() != ".json") continue;
    const Json resolved = Config::read(ConfigSource::read(entry).given).resolved;
    EXPECT_EQ(Config::read(resolved).resolved, resolved) << entry;
    ++count;
  }
  EXPECT_GE(count, 16);
}

TEST(Config, SlipsAreNamed) {
  const auto error_with = [](const std::string& assignment) {
    return test::input_error_of([&] { resolved_with("quickstart.json", {assignment}); });
  };
  EXPECT_EQ(error_with("model.head=2"),
            "model.head is not an option of cnn_transformer; did you mean model.heads?");
  EXPECT_THAT(error_with("trian.lr=1"), HasSubstr("did you mean train?"));
  EXPECT_THAT(error_with("model.kind=lstn"), HasSubstr("did you mean \"lstm\""));
  EXPECT_THAT(error_with("task.window=0"), HasSubstr("task.window is 0"));
  EXPECT_THAT(error_with("model=3"), HasSubstr("model must be an object"));
  EXPECT_THAT(error_with("nonsense"), HasSubstr("key.path=value"));
  EXPECT_THAT(error_with("task.features=rul"), HasSubstr("it is a label"));
  EXPECT_THAT(error_with(R"(task={"target": "soh", "lead": 0})"), HasSubstr("its own input"));
  EXPECT_THAT(error_with("task.rollout=true"), HasSubstr("must hold the target"));
}

TEST(Config, AShippedOneIsFoundByNameAndItsBenchmarkGivesWayToOwnData) {
  const test::Scratch scratch;
  const auto split_of = [](const ConfigSource& source) { return source.given["split"]["kind"]; };
  EXPECT_EQ(split_of(ConfigSource::read("fleet")), "cells");
  EXPECT_EQ(split_of(ConfigSource::read("configs/fleet.json", DataFrom::kUser)), "cell_folds");
  EXPECT_EQ(split_of(ConfigSource::read(
                scratch.write("a.json", R"({"extend": "fleet", "data": {"paths": "x"}})"))),
            "cell_folds");
  EXPECT_EQ(ConfigSource::read("cnn_mask").given["model"]["d_ff"], 384);
  EXPECT_THAT(test::input_error_of([] { ConfigSource::read("b0005"); }),
              HasSubstr("or tf_rulnet/b0005"));
  EXPECT_THAT(test::input_error_of([] { ConfigSource::read("flet"); }),
              HasSubstr("the nearest is fleet"));
}

TEST(Config, ACircleOfExtensionsIsAnError) {
  const test::Scratch scratch;
  const std::string file = scratch.write("a.json", R"({"extend": "a.json"})");
  EXPECT_THAT(test::input_error_of([&] { ConfigSource::read(file); }), HasSubstr("circle"));
}

}  // namespace
}  // namespace batteryrul::experiment
