#include "formula.h"

#include <algorithm>
#include <numeric>

namespace batteryrul::deploy {

Graph::Value Formula::in(Graph& graph) const {
  return graph_ != nullptr ? value_ : graph.constant(std::vector{static_cast<float>(constant_)});
}

Formula Formula::of(const char* operation, const std::vector<Formula>& operands,
                    const std::vector<Graph::Attribute>& attributes) {
  const auto placed =
      std::ranges::find_if(operands, [](const Formula& each) { return each.graph_ != nullptr; });
  if (placed == operands.end()) throw std::logic_error("a formula of constants has no graph");
  Graph& graph = *placed->graph_;
  std::vector<Graph::Value> inputs;
  inputs.reserve(operands.size());
  for (const Formula& each : operands) inputs.push_back(each.in(graph));
  return {graph, graph.node(operation, inputs, attributes)};
}

Formula Formula::operator[](const Formula& places) const {
  return of("Gather", {*this, Formula(*graph_, places.in(*graph_)).as(onnx::TensorProto::INT64)});
}

Formula Formula::sum() const {
  return of("ReduceSum", {*this, integers({-1})});
}

Formula Formula::largest() const {
  return of("ReduceMax", {*this}, {{"axes", Graph::Integers{-1}}});
}

Formula Formula::place_of_largest() const {
  return of("ArgMax", {*this}, {{"axis", int64_t{-1}}}).as(onnx::TensorProto::FLOAT);
}

Formula Formula::least(int64_t count) const {
  Formula values = of("TopK", {*this, integers({count})}, {{"largest", int64_t{0}}});
  graph_->add_unused_result();
  return values;
}

Formula Formula::running_sum() const {
  return of("CumSum", {*this, Formula(*graph_, graph_->integers({0}, {}))});
}

Formula Formula::shaped(const Graph::Integers& shape) const {
  return of("Reshape", {*this, integers(shape)});
}

Formula Formula::counting(Graph& graph, int64_t count) {
  std::vector<float> values(count);
  std::iota(values.begin(), values.end(), 0.F);
  return {graph, graph.constant(values)};
}

}  // namespace batteryrul::deploy
