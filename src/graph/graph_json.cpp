#include "graph_json.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <nlohmann/json.hpp>

#include "batteryrul/core/error.h"

namespace batteryrul::graph {
namespace {

// In the order of their enumerations. Stored runs hold these names.
constexpr std::array kOperations = {
    "input",           "constant", "view",           "linear",    "convolve",    "attention",
    "add_norm",        "add",      "mean_over_time", "last_step", "concatenate", "patches",
    "filter_spectrum", "gate",     "opaque",         "recur",     "pool"};
constexpr std::array kActivations = {"none", "relu", "gelu"};
constexpr std::array kCells = {"lstm", "gru"};

template <typename Enumeration, size_t kCount>
Enumeration named(const std::array<const char*, kCount>& names, const std::string& name) {
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) throw InputError(in_quotes(name), " is not known");
  return static_cast<Enumeration>(found - names.begin());
}

Json settings_of(const nn::Trace::Settings& settings) {
  return {{"activation", kActivations.at(static_cast<size_t>(settings.activation))},
          {"taps", settings.taps.count},
          {"dilation", settings.taps.dilation},
          {"causal_taps", settings.taps.causal},
          {"heads", settings.heads},
          {"causal", settings.causal},
          {"stride", settings.stride},
          {"cell", kCells.at(static_cast<size_t>(settings.cell))}};
}

/// Those that a step leaves out. They are spelled out, as stored runs depend on them.
const Json& usual_settings() {
  static const Json kUsual =
      settings_of({nn::Activation::kNone, {3, 1, false}, 0, false, 0, nn::RecurrentCell::kLstm});
  return kUsual;
}

nn::Trace::Settings settings_from(const Json& step) {
  const auto get = [&](const char* key) -> const Json& {
    return step.contains(key) ? step[key] : usual_settings()[key];
  };
  return {named<nn::Activation>(kActivations, get("activation")),
          {get("taps"), get("dilation"), get("causal_taps")},
          get("heads"),
          get("causal"),
          get("stride"),
          named<nn::RecurrentCell>(kCells, get("cell"))};
}

void write_constant(const std::vector<float>& values, const StoredTensors& weights, Json& step) {
  const std::string_view bytes(reinterpret_cast<const char*>(values.data()),
                               values.size() * sizeof(float));
  const auto same =
      std::ranges::find_if(weights, [&](const auto& each) { return each.second.bytes == bytes; });
  if (same != weights.end()) {
    step["weight"] = same->first;
  } else {
    step["values"] = values;
  }
}

std::vector<float> constant_from(const Json& step, const StoredTensors& weights) {
  if (!step.contains("weight")) return step.at("values");
  const std::string name = step["weight"];
  const auto found = weights.find(name);
  if (found == weights.end() || found->second.bytes.size() < sizeof(float))
    throw InputError("the run has no weight ", in_quotes(name));
  std::vector<float> values(found->second.bytes.size() / sizeof(float));
  std::memcpy(values.data(), found->second.bytes.data(), values.size() * sizeof(float));
  return values;
}

}  // namespace

Json json_of(const CheckedGraph& graph, const StoredTensors& weights) {
  Json steps = Json::array();
  for (const Step& step : graph.steps()) {
    Json written = {{"operation", kOperations.at(static_cast<size_t>(step.operation))},
                    {"shape", step.shape}};
    if (!step.inputs.empty()) written["inputs"] = step.inputs;
    const Json settings = settings_of(step.settings);
    for (const auto& [key, value] : settings.items()) {
      if (value != usual_settings()[key]) written[key] = value;
    }
    if (step.operation == Operation::kConstant) write_constant(step.values, weights, written);
    steps.push_back(std::move(written));
  }
  return steps;
}

CheckedGraph graph_from(const Json& steps, const StoredTensors& weights) {
  std::vector<Step> read;
  int64_t constants = 0;
  try {
    for (const Json& step : steps) {
      Step own{named<Operation>(kOperations, step.at("operation")),
               step.value("inputs", std::vector<size_t>()), step.at("shape"), settings_from(step)};
      if (own.operation == Operation::kConstant) own.values = constant_from(step, weights);
      constants += std::ssize(own.values);
      read.push_back(std::move(own));
      if (read.size() > kMaxSteps) break;
      if (constants > kMaxValues)
        throw InputError("it is past the limit of ", kMaxValues, " constants");
    }
  } catch (const Json::exception&) {
    throw InputError("step ", read.size(), " lacks a value, or has one of the wrong type");
  }
  return CheckedGraph(std::move(read));
}

}  // namespace batteryrul::graph
