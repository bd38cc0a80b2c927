#include <set>

#include "batteryrul/models/network.h"
#include "batteryrul/nn/encoder.h"
#include "batteryrul/nn/program.h"
#include "support/models.h"
#include "support/scratch.h"

namespace batteryrul::models {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::shared_ptr<Network> network_of(const std::string& kind, const Json& options = Json::object()) {
  return std::get<NetworkBuilder>(test::small_recipe(kind, options).build)(test::kSmallProblem);
}

TEST(Models, FusedAndPlainGiveTheSameOutputsAndGradients) {
  torch::manual_seed(0);
  const Tensor x = torch::randn({5, 6, 3});
  for (const Listing& model : list_models()) {
    if (test::small_recipe(model.kind).build.index() != 0) continue;
    const auto network = network_of(model.kind);
    network->add_shared_parts(test::kSmallProblem, {.skip = true});
    network->eval();
    const auto run = [&](bool fused) {
      for (const Tensor& parameter : network->parameters())
        parameter.mutable_grad() = torch::zeros_like(parameter);
      nn::Program program([&](const Tensor& /*indices*/) { return network->forward(x).prediction; },
                          {fused, true});
      std::vector<Tensor> all = {program.run(torch::arange(1), 0, 1, 0).flatten()};
      for (const Tensor& parameter : network->parameters())
        all.push_back(parameter.grad().flatten());
      return at::cat(all);
    };
    EXPECT_TRUE(run(true).allclose(run(false), 1e-4, 1e-4)) << model.kind;
  }
}

TEST(CnnTransformer, OneTokenEqualsThePapersRepeatedTokens) {
  const auto network = network_of("cnn_transformer", {{"layers", 3}});
  network->eval();
  const auto parts = network->named_children();
  const Tensor x = torch::randn({4, 6, 3});
  const Tensor repeated =
      parts["convolution"]->as<nn::Convolution>()->forward(x).mean(1, true).repeat({1, 6, 1});
  const Tensor long_form = parts["output"]->as<nn::Linear>()->forward(
      parts["encoder"]->as<nn::Encoder>()->forward(repeated).mean(1));
  EXPECT_TRUE(network->forward(x).prediction.allclose(long_form, 1e-5, 1e-5));
}

TEST(CnnTransformer, WithoutPoolingAttentionTakesPart) {
  for (const bool pool : {true, false}) {
    const auto network = network_of("cnn_transformer", {{"pool", pool}});
    network->forward(torch::randn({4, 6, 3})).prediction.square().sum().backward();
    EXPECT_EQ(network->named_parameters()["encoder.0.attention.query_key.weight"].grad().defined(),
              !pool);
  }
}

TEST(TfRulNet, EachAblationRemovesWhatItNames) {
  const auto blocks_in_use = [](const Json& options) {
    const auto network = network_of("tf_rulnet", options);
    network->forward(torch::randn({4, 6, 3})).prediction.square().sum().backward();
    std::set<std::string> blocks;
    for (const auto& parameter : network->named_parameters()) {
      EXPECT_TRUE(parameter.value().grad().defined()) << parameter.key();
      blocks.insert(parameter.key().substr(0, parameter.key().find('.')));
    }
    return blocks;
  };
  EXPECT_THAT(blocks_in_use(Json::object()), ElementsAre("cgf", "head", "mhsi", "mstc"));
  EXPECT_THAT(blocks_in_use({{"mstc", false}}), ElementsAre("cgf", "embedding", "head", "mhsi"));
  EXPECT_THAT(blocks_in_use({{"mhsi", false}}), ElementsAre("head", "mstc"));
  EXPECT_THAT(blocks_in_use({{"cgf", false}}), ElementsAre("fusion", "head", "mhsi", "mstc"));
}

TEST(Convtrans, ItsPenaltyTrainsTheAutoencoderAlone) {
  const auto network = network_of("convtrans");
  network->forward(torch::randn({4, 6, 3})).penalty.backward();
  for (const auto& parameter : network->named_parameters()) {
    EXPECT_EQ(parameter.value().grad().defined(), parameter.key().starts_with("autoencoder."))
        << parameter.key();
  }
}

TEST(SimSiam, TheMonitorShowsACollapse) {
  const auto network = network_of("simsiam");
  const auto spread = [&] {
    return network->pretraining()->monitor(torch::randn({64, 6, 3})).item<double>();
  };
  EXPECT_GT(spread(), 0.3);
  network->named_parameters()["projector.out_layer.weight"].detach().zero_();
  EXPECT_LT(spread(), 1e-3);
}

TEST(Models, ImpossibleSizesAndTasksAreRefused) {
  EXPECT_EQ(test::input_error_of([] {
              network_of("tf_rulnet", {{"heads", 5}});
            }),
            "model.heads is 5, which does not divide model.width, 16");
  EXPECT_THAT(test::input_error_of([] {
                network_of("transformer", {{"width", 16384}});
              }),
              HasSubstr("million parameters"));
  const samples::Problem lone_input{.window = 6, .features = 1, .horizon = 1};
  EXPECT_THAT(
      test::input_error_of([&] { std::get<0>(test::small_recipe("encoder").build)(lone_input); }),
      HasSubstr("two or more columns"));
  EXPECT_THAT(test::input_error_of(
                  [&] { std::get<1>(test::small_recipe("particle_filter").build)(lone_input); }),
              HasSubstr("among task.features"));
}

}  // namespace
}  // namespace batteryrul::models
