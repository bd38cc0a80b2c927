#pragma once

#include "graph.h"

namespace batteryrul::deploy {

/// A value of a graph that is written with C++'s operators. Comparisons give 1 or 0, and sizes
/// broadcast as in ONNX. Of the operands of an operation, one must lie in a graph.
class Formula {
 public:
  Formula(Graph& graph, Graph::Value value) : graph_(&graph), value_(std::move(value)) {}
  // NOLINTNEXTLINE(google-explicit-constructor): so that formulas read alike for doubles.
  Formula(double constant) : constant_(constant) {}

  /// Its name in `graph`, where a constant is added as [1].
  Graph::Value in(Graph& graph) const;
  const Graph::Value& value() const { return value_; }
  Graph& graph() const { return *graph_; }

  static Formula of(const char* operation, const std::vector<Formula>& operands,
                    const std::vector<Graph::Attribute>& attributes = {});

  friend Formula operator+(const Formula& a, const Formula& b) { return of("Add", {a, b}); }
  friend Formula operator-(const Formula& a, const Formula& b) { return of("Sub", {a, b}); }
  friend Formula operator*(const Formula& a, const Formula& b) { return of("Mul", {a, b}); }
  friend Formula operator/(const Formula& a, const Formula& b) { return of("Div", {a, b}); }
  friend Formula operator<(const Formula& a, const Formula& b) {
    return of("Less", {a, b}).as(onnx::TensorProto::FLOAT);
  }
  friend Formula operator<=(const Formula& a, const Formula& b) { return 1 - (b < a); }

  friend Formula max(const Formula& a, const Formula& b) { return of("Max", {a, b}); }
  friend Formula min(const Formula& a, const Formula& b) { return of("Min", {a, b}); }
  friend Formula clamp(const Formula& x, const Formula& low, const Formula& high) {
    return min(max(x, low), high);
  }
  friend Formula log(const Formula& x) { return of("Log", {x}); }
  friend Formula exp(const Formula& x) { return of("Exp", {x}); }
  friend Formula asinh(const Formula& x) { return of("Asinh", {x}); }
  friend Formula floor(const Formula& x) { return of("Floor", {x}); }
  friend Formula where(const Formula& condition, const Formula& yes, const Formula& no) {
    return of("Where", {condition.as(onnx::TensorProto::BOOL), yes, no});
  }

  /// Of a list, the values at those places. A negative place counts from the end.
  Formula operator[](const Formula& places) const;
  /// These run along the last axis, and leave it 1 long.
  Formula sum() const;
  Formula largest() const;
  Formula place_of_largest() const;

  Formula size() const { return of("Shape", {*this}).as(onnx::TensorProto::FLOAT); }
  /// The `count` least along the last axis, rising.
  Formula least(int64_t count) const;
  /// The sums from the start of a list up to each value.
  Formula running_sum() const;
  Formula shaped(const Graph::Integers& shape) const;
  /// The values where `wanted` is 1, as a list.
  Formula kept(const Formula& wanted) const {
    return of("Compress", {*this, wanted.shaped({-1}).as(onnx::TensorProto::BOOL)});
  }
  /// Along the last axis.
  static Formula joined(const std::vector<Formula>& parts) {
    return of("Concat", parts, {{"axis", int64_t{-1}}});
  }
  /// 0, 1 and so on, `count` in all.
  static Formula counting(Graph& graph, int64_t count);

 private:
  Formula as(onnx::TensorProto::DataType type) const {
    return of("Cast", {*this}, {{"to", int64_t{type}}});
  }
  Formula integers(const Graph::Integers& values) const {
    return {*graph_, graph_->integers(values)};
  }

  Graph* graph_ = nullptr;
  Graph::Value value_;
  double constant_ = 0;
};

}  // namespace batteryrul::deploy
