#include "graph_file.h"

#include <nlohmann/json.hpp>

#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"
#include "batteryrul/kernels/parallel.h"
#include "graph/graph_json.h"
#include "graph/graph_runner.h"

namespace batteryrul::experiment {
namespace {

constexpr int kGraphFormat = 1;
constexpr size_t kMaxGraphBytes = size_t{64} << 20;

class GraphEstimator : public train::Estimator {
 public:
  GraphEstimator(std::string source, Json steps, const samples::Problem& problem)
      : source_(std::move(source)), steps_(std::move(steps)), problem_(problem) {}

  GraphEstimator(graph::CheckedGraph graph, const samples::Problem& problem)
      : problem_(problem), runner_(std::move(graph)) {}

  train::History fit(const samples::SampleSet& /*training*/,
                     const samples::SampleSet& /*validation*/,
                     const train::Checkpoints& /*checkpoints*/) override {
    throw std::logic_error("a stored graph only predicts");
  }
  StoredTensors weights() const override { throw std::logic_error("a stored graph only predicts"); }

  void load(const StoredTensors& weights) override {
    try {
      runner_.emplace(graph::graph_from(steps_, weights));
      if (runner_->input_size() != problem_.inputs() || runner_->result_size() != problem_.horizon)
        throw InputError("it does not fit the run's windows");
    } catch (const InputError& error) {
      throw InputError(source_, " is damaged: ", error.what());
    }
  }

  std::vector<float> predict(const samples::SampleSet& set) override {
    if (set.size() > 0 && set.window * set.features != problem_.inputs())
      throw std::invalid_argument("the windows are not of the size that the model takes");
    const graph::Runner& runner = runner_.value();
    std::vector<float> windows;
    std::vector<float> predictions;
    predictions.reserve(set.size() * problem_.horizon);
    for (int64_t first = 0; first < set.size(); first += runner.batch()) {
      const int64_t count = std::min(runner.batch(), set.size() - first);
      windows.resize(count * problem_.inputs());
      for (int64_t i = 0; i < count; ++i)
        set.copy_window(first + i, windows.data() + i * problem_.inputs());
      std::ranges::copy(runner.run(windows), std::back_inserter(predictions));
    }
    return predictions;
  }

 private:
  std::string source_;
  Json steps_;
  samples::Problem problem_;
  std::optional<graph::Runner> runner_;
};

std::optional<graph::CheckedGraph> graph_of(const Member& member) {
  const std::optional<nn::Trace> trace = member.model->trace();
  return trace ? graph::CheckedGraph::of(*trace) : std::nullopt;
}

}  // namespace

void trace_to_graph(Member& member, int threads) {
  std::optional<graph::CheckedGraph> graph = graph_of(member);
  if (!graph) return;
  kernels::set_threads(threads);
  member.model = std::make_unique<GraphEstimator>(std::move(*graph), member.encoding.problem());
}

bool is_graph(const train::Estimator& model) {
  return dynamic_cast<const GraphEstimator*>(&model) != nullptr;
}

bool write_graphs(const std::filesystem::path& path, std::span<const Member> members) {
  // A line for each step.
  std::vector<std::string> graphs;
  for (const Member& member : members) {
    const auto checked = graph_of(member);
    if (!checked) return false;
    std::vector<std::string> steps;
    for (const Json& step : graph::json_of(*checked, member.model->weights()))
      steps.push_back(step.dump());
    graphs.push_back(concat("[\n", join(steps, ",\n"), "\n]"));
  }
  const std::string text =
      concat("{\"format\": ", kGraphFormat, ", \"members\": [", join(graphs, ", "), "]}\n");
  if (text.size() > kMaxGraphBytes) return false;
  write_file(path, text);
  return true;
}

GraphFile::GraphFile(const RunFile& file)
    : name_(file.name()), document_(std::make_shared<const Json>(file.json(kMaxGraphBytes))) {
  const Json& document = *document_;
  if (!document.contains("format") || !document["format"].is_number_integer())
    throw InputError(name_, ": is damaged: it has no format");
  if (document["format"] > kGraphFormat)
    throw InputError(name_, ": is from a newer batteryrul; upgrade to read it");
}

std::unique_ptr<train::Estimator> GraphFile::estimator(size_t member,
                                                       const samples::Problem& problem,
                                                       int threads) const {
  const std::string source = concat(name_, ": the graph of member ", member);
  const Json::json_pointer place(concat("/members/", member));
  if (!document_->contains(place)) throw InputError(source, " is missing");
  kernels::set_threads(threads);
  return std::make_unique<GraphEstimator>(source, (*document_)[place], problem);
}

}  // namespace batteryrul::experiment
