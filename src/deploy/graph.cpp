#include "graph.h"

namespace batteryrul::deploy {
namespace {

void describe(onnx::ValueInfoProto& info, const std::string& name, const Graph::Integers& shape,
              const std::string& description, const char* open = "batch") {
  info.set_name(name);
  info.set_doc_string(description);
  auto& tensor = *info.mutable_type()->mutable_tensor_type();
  tensor.set_elem_type(onnx::TensorProto::FLOAT);
  for (const int64_t size : shape) {
    auto& dimension = *tensor.mutable_shape()->add_dim();
    size == 0 ? dimension.set_dim_param(open) : dimension.set_dim_value(size);
  }
}

}  // namespace

Graph::Value Graph::input(const std::string& name, const Integers& shape,
                          const std::string& description, const char* open) {
  describe(*proto_.add_input(), name, shape, description, open);
  return name;
}

void Graph::output(const Value& value, const std::string& name, const Integers& shape,
                   const std::string& description) {
  node("Identity", {value});
  proto_.mutable_node()->rbegin()->set_output(0, name);
  describe(*proto_.add_output(), name, shape, description);
}

onnx::TensorProto& Graph::initializer(onnx::TensorProto::DataType type, const Integers& shape) {
  onnx::TensorProto& tensor = *proto_.add_initializer();
  tensor.set_name("constant" + std::to_string(proto_.initializer_size()));
  tensor.set_data_type(type);
  tensor.mutable_dims()->Add(shape.begin(), shape.end());
  return tensor;
}

Graph::Value Graph::constant(std::span<const float> values, const Integers& shape) {
  onnx::TensorProto& tensor = initializer(onnx::TensorProto::FLOAT, shape);
  tensor.mutable_float_data()->Add(values.begin(), values.end());
  return tensor.name();
}

Graph::Value Graph::scalar(double value) {
  return constant(std::vector{static_cast<float>(value)}, {});
}

Graph::Value Graph::integers(const Integers& values, const Integers& shape) {
  onnx::TensorProto& tensor = initializer(onnx::TensorProto::INT64, shape);
  tensor.mutable_int64_data()->Add(values.begin(), values.end());
  return tensor.name();
}

Graph::Value Graph::node(const char* operation, const std::vector<Value>& inputs,
                         const std::vector<Attribute>& attributes) {
  onnx::NodeProto& made = *proto_.add_node();
  made.set_op_type(operation);
  made.set_name(operation + std::to_string(proto_.node_size()));
  made.add_output(made.name() + "_out");
  for (const Value& input : inputs) made.add_input(input);
  for (const auto& [name, value] : attributes) {
    onnx::AttributeProto& attribute = *made.add_attribute();
    attribute.set_name(name);
    if (const auto* integer = std::get_if<int64_t>(&value)) {
      attribute.set_type(onnx::AttributeProto::INT);
      attribute.set_i(*integer);
    } else if (const auto* number = std::get_if<float>(&value)) {
      attribute.set_type(onnx::AttributeProto::FLOAT);
      attribute.set_f(*number);
    } else {
      attribute.set_type(onnx::AttributeProto::INTS);
      for (const int64_t each : std::get<Integers>(value)) attribute.add_ints(each);
    }
  }
  return made.output(0);
}

void Graph::add_unused_result() {
  onnx::NodeProto& last = *proto_.mutable_node()->rbegin();
  last.add_output(last.name() + "_unused");
}

Graph::Value Graph::reshape(const Value& x, Integers shape) {
  shape.front() = -1;
  return node("Reshape", {x, integers(shape)});
}

}  // namespace batteryrul::deploy
