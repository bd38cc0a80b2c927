#pragma once

#include <onnx/onnx_pb.h>

#include <span>
#include <string>
#include <variant>
#include <vector>

namespace batteryrul::deploy {

/// Appends nodes to an ONNX graph. A value is known by its name.
class Graph {
 public:
  using Value = std::string;
  using Integers = std::vector<int64_t>;
  using Attribute = std::pair<const char*, std::variant<int64_t, float, Integers>>;

  explicit Graph(onnx::GraphProto& proto) : proto_(proto) {}

  /// A first size of 0 is left open, under the name `open`.
  Value input(const std::string& name, const Integers& shape, const std::string& description,
              const char* open = "batch");
  void output(const Value& value, const std::string& name, const Integers& shape,
              const std::string& description);

  Value constant(std::span<const float> values, const Integers& shape);
  Value constant(std::span<const float> values) { return constant(values, {std::ssize(values)}); }
  Value scalar(double value);
  Value integers(const Integers& values, const Integers& shape);
  Value integers(const Integers& values) { return integers(values, {std::ssize(values)}); }

  Value node(const char* operation, const std::vector<Value>& inputs,
             const std::vector<Attribute>& attributes = {});

  /// For an operation that must have a second result.
  void add_unused_result();

  /// The first size follows from the others.
  Value reshape(const Value& x, Integers shape);
  Value transpose(const Value& x, const Integers& order) {
    return node("Transpose", {x}, {{"perm", order}});
  }
  /// `indices` has the given shape, which takes the place of the axis.
  Value gather(const Value& x, int64_t axis, const Integers& indices, const Integers& shape) {
    return node("Gather", {x, integers(indices, shape)}, {{"axis", axis}});
  }

 private:
  onnx::TensorProto& initializer(onnx::TensorProto::DataType type, const Integers& shape);

  onnx::GraphProto& proto_;
};

}  // namespace batteryrul::deploy
