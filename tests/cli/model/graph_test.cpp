#include <cstdlib>
#include <nlohmann/json.hpp>

#include "batteryrul/core/checksum.h"
#include "batteryrul/core/files.h"
#include "batteryrul/core/json.h"
#include "workspace.h"

namespace batteryrul::test {
namespace {

class StoredGraph : public Workspace {
 protected:
  /// The dynamic loader then names each library on standard error.
  static bool loads_libtorch(const Arguments& arguments) {
    setenv("LD_DEBUG", "files", 1);
    const Outcome outcome = succeed(arguments);
    unsetenv("LD_DEBUG");
    return outcome.err.find("libtorch") != std::string::npos;
  }

  Arguments predict(const std::string& run) const {
    return {"predict", run, "--data", scratch / "cells.csv", "--all-cycles", "--format", "csv"};
  }

  std::vector<double> predictions_of(const std::string& run) const {
    std::vector<double> predictions;
    for (auto& record : csv_records(succeed(predict(run)).out)) {
      if (!record["prediction"].empty()) predictions.push_back(std::stod(record["prediction"]));
    }
    return predictions;
  }

  /// With a checksum that fits. An empty text leaves the run as an older release wrote it.
  void replace_graph(const std::string& text) const {
    Json manifest = read_json(scratch / "run/manifest.json", 1 << 24);
    manifest["checksums"]["graph.json"] = sha256(text);
    scratch.write("run/graph.json", text);
    if (text.empty()) {
      manifest["checksums"].erase("graph.json");
      std::filesystem::remove(scratch / "run/graph.json");
    }
    scratch.write("run/manifest.json", json_text(manifest));
  }

  void expect_the_answers_of_libtorch() const {
    const std::vector<double> by_graph = predictions_of(scratch / "run");
    EXPECT_GT(by_graph.size(), 100);
    EXPECT_FALSE(loads_libtorch(predict(scratch / "run")));
    replace_graph("");
    EXPECT_TRUE(loads_libtorch(predict(scratch / "run")));
    EXPECT_THAT(by_graph,
                testing::Pointwise(testing::DoubleNear(0.01), predictions_of(scratch / "run")));
  }
};

TEST_F(StoredGraph, ATrainedRunPredictsWithoutLibTorch) {
  succeed(train_command("run", {"--set", "train.ensemble=2"}));
  expect_the_answers_of_libtorch();
}

TEST_F(StoredGraph, SoDoesThePretrainedModel) {
  const std::string cells = scratch / "cells.csv";
  EXPECT_FALSE(loads_libtorch({"predict", "--data", cells}));
  EXPECT_FALSE(loads_libtorch({"eval", "--data", cells}));
  EXPECT_FALSE(loads_libtorch({"report", "--data", cells, "--out", scratch / "page.html"}));
  EXPECT_FALSE(loads_libtorch({"assess", "--data", cells, "--out", scratch / "page.html"}));
  std::filesystem::copy(source_path("models/pretrained"), scratch / "run");
  expect_the_answers_of_libtorch();
}

TEST_F(StoredGraph, ADamagedOrNewerOneIsRefused) {
  succeed(train_command("run"));
  const Json whole = read_json(scratch / "run/graph.json", 1 << 24);
  scratch.write("run/graph.json", whole.dump());
  expect_refusal(predict(scratch / "run"), "graph.json: is damaged");
  const auto expect_with = [&](const char* place, const Json& value, const char* cause) {
    Json changed = whole;
    changed[Json::json_pointer(place)] = value;
    replace_graph(changed.dump());
    expect_refusal(predict(scratch / "run"), cause);
  };
  expect_with("/format", 2, "newer batteryrul");
  expect_with("/members", Json::array(), "member 0 is missing");
  expect_with("/members/0/0/shape/1", 6, "member 0 is damaged: step");
}

}  // namespace
}  // namespace batteryrul::test
