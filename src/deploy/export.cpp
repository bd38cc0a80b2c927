// What lies around a network: Encoding's scaling and decoding, the mean of the members, and the
// intervals of Calibration.
#include "batteryrul/deploy/export.h"

#include "batteryrul/core/error.h"
#include "batteryrul/core/version.h"
#include "description.h"
#include "life.h"
#include "lowering.h"
#include "tasks/task_type.h"

namespace batteryrul::deploy {
namespace {

// The oldest with LayerNormalization, so that older runtimes load it too.
constexpr int64_t kOpset = 17;
constexpr int64_t kIrVersion = 8;

int64_t column_of(const std::vector<std::string>& names, const std::string& name) {
  return std::ranges::find(names, name) - names.begin();
}

Graph::Value scaled_inputs(Graph& graph, const Graph::Value& windows,
                           const std::vector<std::string>& names, const samples::Task& task,
                           const samples::Fitted& fitted) {
  const auto each = [&](double samples::Scaler::*field) {
    constexpr double kLargest = std::numeric_limits<float>::max();
    std::vector<float> values;
    for (const samples::Scaler& scaler : fitted.scalers)
      values.push_back(std::clamp(scaler.*field, -kLargest, kLargest));
    return graph.constant(values);
  };
  Graph::Integers columns;
  for (const std::string& name : fitted.features) columns.push_back(column_of(names, name));
  Graph::Value x = graph.gather(windows, 2, columns, {std::ssize(columns)});
  x = graph.node(
      "Min", {graph.node("Max", {x, each(&samples::Scaler::least)}), each(&samples::Scaler::most)});
  // The centre cancels out of a change, and taking it off first would only lose digits.
  x = graph.node(
      "Sub", {x, task.changes ? graph.gather(x, 1, {-1}, {1}) : each(&samples::Scaler::centre)});
  return graph.node("Clip", {graph.node("Div", {x, each(&samples::Scaler::spread)}),
                             graph.scalar(-samples::kLargestScaledInput),
                             graph.scalar(samples::kLargestScaledInput)});
}

Graph::Value decoded(Graph& graph, Graph::Value y, const Graph::Value& windows,
                     const std::vector<std::string>& names, const samples::Task& task,
                     const samples::Fitted& fitted) {
  y = graph.node("Add", {graph.node("Mul", {y, graph.scalar(fitted.target.spread)}),
                         graph.scalar(fitted.target.centre)});
  if (!task.anchor.empty())
    y = graph.node("Add", {y, graph.gather(graph.gather(windows, 1, {-1}, {}), 1,
                                           {column_of(names, task.anchor)}, {1})});
  if (task.log_target) {
    y = graph.node("Sub", {graph.node("Exp", {y}), graph.scalar(fitted.log_offset)});
    y = graph.node("Min", {y, graph.scalar(fitted.log_ceiling)});
  }
  return task.target == samples::kRul ? graph.node("Relu", {y}) : y;
}

/// The lower bound for a `side` of -1, and the upper for 1.
Graph::Value bound(Graph& graph, const Graph::Value& prediction,
                   const eval::Calibration& calibration, int64_t horizon, double level,
                   double side) {
  const bool is_ratio = calibration.offset > 0;
  std::vector<float> errors;
  for (int64_t step = 0; step < horizon; ++step) {
    const double error = side * calibration.allowance(level) * calibration.scale_of(step);
    errors.push_back(is_ratio ? std::exp(error) : error);
  }
  if (!is_ratio) return graph.node("Add", {prediction, graph.constant(errors)});
  const Graph::Value offset = graph.scalar(calibration.offset);
  const Graph::Value shifted =
      graph.node("Mul", {graph.node("Add", {prediction, offset}), graph.constant(errors)});
  return graph.node("Relu", {graph.node("Sub", {shifted, offset})});
}

void add_window_model(Graph& graph, const experiment::Run& run, double level) {
  const samples::Task& task = run.config().task();
  const std::vector<std::string> names = run.inputs();
  const Graph::Value windows =
      graph.input("windows", {0, task.window, std::ssize(names)},
                  "Rows of cycles, the oldest first, with the columns of input_names, unscaled");
  std::vector<Graph::Value> answers;
  for (const experiment::Member& member : run.members(train::start_runtime("cpu", 1))) {
    const samples::Fitted& fitted = member.encoding.fitted();
    const Graph::Value output =
        lower_model(run, member, scaled_inputs(graph, windows, names, task, fitted), graph);
    answers.push_back(decoded(graph, output, windows, names, task, fitted));
  }
  const Graph::Value mean =
      graph.node("Div", {graph.node("Sum", answers), graph.scalar(answers.size())});
  const Graph::Integers shape = {0, task.horizon};
  const eval::Calibration& calibration = run.manifest().calibration;
  graph.output(mean, "prediction", shape, "In the unit of the target");
  graph.output(bound(graph, mean, calibration, task.horizon, level, -1), "lower", shape,
               "Of the interval");
  graph.output(bound(graph, mean, calibration, task.horizon, level, 1), "upper", shape,
               "Of the interval");
}

}  // namespace

std::string onnx_model(const experiment::Run& run, double level) {
  onnx::ModelProto model;
  model.set_ir_version(kIrVersion);
  model.add_opset_import()->set_version(kOpset);
  model.set_producer_name("batteryrul");
  model.set_producer_version(version());
  model.mutable_graph()->set_name(run.config().recipe.kind);
  for (const auto& [key, value] : metadata_of(run, level)) {
    onnx::StringStringEntryProto& entry = *model.add_metadata_props();
    entry.set_key(key);
    entry.set_value(value);
  }

  Graph graph(*model.mutable_graph());
  (tasks::needs_of(run.config().task()).compares_cells ? add_life_model : add_window_model)(
      graph, run, level);

  std::string bytes;
  if (!model.SerializeToString(&bytes))
    throw InputError(run.folder().string(),
                     ": cannot be exported: an ONNX file holds at most 2 GB");
  return bytes;
}

}  // namespace batteryrul::deploy
