#include <nlohmann/json.hpp>

#include "batteryrul/core/error.h"
#include "batteryrul/core/random.h"
#include "batteryrul/train/estimator.h"
#include "graph/graph_json.h"
#include "graph/graph_runner.h"
#include "support/models.h"
#include "support/scratch.h"

namespace batteryrul::graph {
namespace {

/// A network whose weights are all off their starting values, on plain LibTorch.
std::unique_ptr<train::Estimator> stirred(const std::string& kind, const Json& given,
                                          const Json& options = Json::object()) {
  Options section(given, "train");
  train::Settings settings = train::Settings::read(section);
  settings.fused = false;
  auto network =
      train::make_estimator(test::small_recipe(kind, options), test::kSmallProblem, settings, {});
  if (!network->trace()) return nullptr;
  StoredTensors weights = network->weights();
  Random random(1);
  for (auto& [name, tensor] : weights) {
    std::vector<float> values(tensor.bytes.size() / sizeof(float));
    std::memcpy(values.data(), tensor.bytes.data(), tensor.bytes.size());
    for (float& value : values) value += static_cast<float>(random.normal(0, 0.1));
    std::memcpy(tensor.bytes.data(), values.data(), tensor.bytes.size());
  }
  network->load(weights);
  return network;
}

Json stored_graph(train::Estimator& network) {
  return json_of(CheckedGraph::of(network.trace().value()).value(), network.weights());
}

std::vector<float> results_of(const Runner& runner, const samples::SampleSet& set) {
  std::vector<float> windows(set.size() * runner.input_size());
  for (int64_t i = 0; i < set.size(); ++i) set.copy_window(i, &windows[i * runner.input_size()]);
  const std::span<const float> results = runner.run(windows);
  return {results.begin(), results.end()};
}

TEST(Graph, EveryNetworksGivesWhatLibTorchDoes) {
  const samples::SampleSet set = test::wave_set(37);
  int networks = 0;
  for (const models::Listing& model : models::list_models()) {
    for (const Json& settings : {Json::object(), Json{{"skip_alpha", 1}}}) {
      const auto network = stirred(model.kind, settings);
      if (!network) continue;
      ++networks;
      const Runner runner(
          graph_from(Json::parse(stored_graph(*network).dump()), network->weights()));
      const std::vector<float> results = results_of(runner, set);
      EXPECT_THAT(results, testing::Pointwise(testing::FloatNear(2e-5), network->predict(set)))
          << model.kind;
      EXPECT_EQ(results_of(runner, test::wave_set(1)).front(), results.front()) << model.kind;
    }
  }
  EXPECT_EQ(networks, 2 * 17);
}

TEST(Graph, ADamagedOneIsRefusedOrRunsWithinItsBounds) {
  Random random(2);
  const std::vector<Json> wrong = {0, 1, 2, 3, 7, -1, int64_t{1} << 40, "add", "x", nullptr, 0.5};
  int refused = 0;
  int run = 0;
  for (const models::Listing& model : models::list_models()) {
    const auto network = stirred(model.kind, Json::object());
    if (!network) continue;
    const Json whole = stored_graph(*network);
    const StoredTensors weights = network->weights();
    std::vector<std::string> places;
    const Json flat = whole.flatten();
    for (const auto& [place, value] : flat.items()) {
      if (place.find("values") == std::string::npos) places.push_back(place);
    }
    for (int round = 0; round < 40; ++round) {
      Json damaged = whole;
      damaged[Json::json_pointer(places[random.below(places.size())])] =
          wrong[random.below(wrong.size())];
      try {
        const Runner runner(graph_from(damaged, weights));
        const std::vector<float> windows(2 * runner.input_size());
        EXPECT_EQ(std::ssize(runner.run(windows)), 2 * runner.result_size());
        ++run;
      } catch (const InputError&) {
        ++refused;
      }
    }
  }
  EXPECT_GT(refused, 4 * run);
  EXPECT_GT(run, 0);
}

TEST(Graph, ARefusalNamesTheStep) {
  const auto refusal = [](const char* step) {
    const Json steps =
        Json::parse(concat(R"([{"operation": "input", "shape": [1, 4, 2]},)", step, "]"));
    return test::input_error_of([&] { graph_from(steps, {}); });
  };
  EXPECT_THAT(refusal(R"({"operation": "view", "shape": [1, 9], "inputs": [0]})"),
              testing::HasSubstr("step 1 does not fit"));
  EXPECT_THAT(refusal(R"({"operation": "view", "shape": [1, 8], "inputs": [1]})"),
              testing::HasSubstr("step 1 does not fit"));
  EXPECT_THAT(refusal(R"({"operation": "view"})"), testing::HasSubstr("step 1 lacks"));
  EXPECT_THAT(refusal(R"({"operation": "constant", "shape": [1], "weight": "w"})"),
              testing::HasSubstr("no weight \"w\""));
}

}  // namespace
}  // namespace batteryrul::graph
