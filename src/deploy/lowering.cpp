// Each operation of nn/ops.h, in ONNX's operators.
#include "lowering.h"

#include <cmath>
#include <numbers>
#include <numeric>

#include "batteryrul/core/error.h"
#include "batteryrul/kernels/fourier.h"
#include "batteryrul/kernels/norm.h"

namespace batteryrul::deploy {
namespace {

using Value = Graph::Value;
using Operation = nn::Trace::Operation;
using Step = nn::Trace::Step;

Graph::Integers counting(int64_t first, int64_t count) {
  Graph::Integers values(count);
  std::iota(values.begin(), values.end(), first);
  return values;
}

class Lowering {
 public:
  Lowering(const nn::Trace& trace, const Value& input, Graph& graph)
      : trace_(trace), graph_(graph), values_(trace.steps.size()) {
    values_.front() = input;
  }

  /// Only what the result depends on is added, which leaves out a model's penalty.
  Value value_of(size_t place) {
    if (values_[place].empty()) {
      std::vector<Value> inputs;
      for (const size_t each : trace_.steps[place].inputs) inputs.push_back(value_of(each));
      values_[place] = lowered(trace_.steps[place], inputs);
    }
    return values_[place];
  }

  bool met_opaque = false;

 private:
  const Graph::Integers& shape_of(const Step& step, size_t input) const {
    return trace_.steps[step.inputs[input]].shape;
  }

  Value lowered(const Step& step, const std::vector<Value>& in) {
    switch (step.operation) {
      case Operation::kConstant:
        return graph_.constant(step.values, step.shape);
      case Operation::kView:
        return graph_.reshape(in[0], step.shape);
      case Operation::kLinear:
        return activated(
            graph_.node("Add",
                        {graph_.node("MatMul", {in[0], graph_.transpose(in[1], {1, 0})}), in[2]}),
            step);
      case Operation::kConvolve:
        return activated(convolution(step, in), step);
      case Operation::kAttention:
        return attention(step, in);
      case Operation::kAddNorm:
        return graph_.node("LayerNormalization", {graph_.node("Add", {in[0], in[1]}), in[2], in[3]},
                           {{"epsilon", static_cast<float>(kernels::kNormEpsilon)}});
      case Operation::kAdd:
        return graph_.node("Add", in);
      case Operation::kMeanOverTime:
        return graph_.node("ReduceMean", in,
                           {{"axes", Graph::Integers{1}}, {"keepdims", int64_t{0}}});
      case Operation::kPool: {
        const Value weights = graph_.node("Softmax", {in[1]}, {{"axis", int64_t{1}}});
        return graph_.node("ReduceSum",
                           {graph_.node("Mul", {in[0], weights}), graph_.integers({1})},
                           {{"keepdims", int64_t{0}}});
      }
      case Operation::kLastStep:
        return graph_.gather(in[0], 1, {-1}, {});
      case Operation::kConcatenate:
        return concatenation(step, in);
      case Operation::kPatches:
        return patches(step, in[0]);
      case Operation::kFilterSpectrum:
        return filtered(step, in);
      case Operation::kGate:
        return graph_.node(
            "Mul", {in[0], graph_.reshape(graph_.node("Sigmoid", {in[1]}), {0, 1, step.shape[2]})});
      case Operation::kRecur:
        return recurrence(step, in);
      case Operation::kInput:
      case Operation::kOpaque:
        break;
    }
    met_opaque = true;
    return in.front();
  }

  Value activated(const Value& x, const Step& step) {
    if (step.settings.activation == nn::Activation::kNone) return x;
    if (step.settings.activation == nn::Activation::kRelu) return graph_.node("Relu", {x});
    const Value erf =
        graph_.node("Erf", {graph_.node("Div", {x, graph_.scalar(std::numbers::sqrt2)})});
    return graph_.node("Mul", {graph_.node("Mul", {x, graph_.node("Add", {erf, graph_.scalar(1)})}),
                               graph_.scalar(0.5)});
  }

  Value convolution(const Step& step, const std::vector<Value>& in) {
    const nn::Taps taps = step.settings.taps;
    const Value filters =
        graph_.transpose(graph_.reshape(in[1], {0, taps.count, shape_of(step, 0)[2]}), {0, 2, 1});
    return graph_.transpose(
        graph_.node(
            "Conv", {graph_.transpose(in[0], {0, 2, 1}), filters, in[2]},
            {{"dilations", Graph::Integers{taps.dilation}},
             {"pads", Graph::Integers{taps.steps_back(), taps.span() - taps.steps_back()}}}),
        {0, 2, 1});
  }

  Value attention(const Step& step, const std::vector<Value>& in) {
    const int64_t time = step.shape[1];
    const int64_t heads = step.settings.heads;
    const int64_t width = step.shape[2] / heads;
    const Value both = graph_.reshape(in[0], {0, time, 2, heads, width});
    const Value queries = graph_.transpose(graph_.gather(both, 2, {0}, {}), {0, 2, 1, 3});
    const Value keys = graph_.transpose(graph_.gather(both, 2, {1}, {}), {0, 2, 3, 1});
    Value scores = graph_.node(
        "Div", {graph_.node("MatMul", {queries, keys}), graph_.scalar(std::sqrt(width))});
    if (step.settings.causal) {
      std::vector<float> mask(time * time);
      for (int64_t i = 0; i < time * time; ++i) mask[i] = i % time > i / time ? -INFINITY : 0;
      scores = graph_.node("Add", {scores, graph_.constant(mask, {time, time})});
    }
    const Value values =
        graph_.transpose(graph_.reshape(in[1], {0, time, heads, width}), {0, 2, 1, 3});
    const Value mixed = graph_.node("MatMul", {graph_.node("Softmax", {scores}), values});
    return graph_.reshape(graph_.transpose(mixed, {0, 2, 1, 3}), step.shape);
  }

  Value recurrence(const Step& step, const std::vector<Value>& in) {
    const bool is_lstm = step.settings.cell == nn::RecurrentCell::kLstm;
    const int64_t width = step.shape[2];
    // ONNX has the gates in another order than PyTorch.
    Graph::Integers rows;
    for (const int64_t gate : is_lstm ? Graph::Integers{0, 3, 1, 2} : Graph::Integers{1, 0, 2})
      std::ranges::copy(counting(gate * width, width), std::back_inserter(rows));
    const auto reordered = [&](size_t i) {
      return graph_.gather(in[i], 0, rows, {1, std::ssize(rows)});
    };
    std::vector<Graph::Attribute> attributes = {{"hidden_size", width}};
    if (!is_lstm) attributes.emplace_back("linear_before_reset", int64_t{1});
    const Value states =
        graph_.node(is_lstm ? "LSTM" : "GRU",
                    {graph_.transpose(in[0], {1, 0, 2}), reordered(1), reordered(2),
                     graph_.node("Concat", {reordered(3), reordered(4)}, {{"axis", int64_t{1}}})},
                    attributes);
    return graph_.transpose(graph_.gather(states, 1, {0}, {}), {1, 0, 2});
  }

  Value concatenation(const Step& step, std::vector<Value> parts) {
    for (size_t i = 1; i < parts.size(); ++i) {
      if (shape_of(step, i).size() == 3) continue;
      const Value batch = graph_.node("Shape", {parts[0]}, {{"end", int64_t{1}}});
      const Value shape = graph_.node("Concat", {batch, graph_.integers(shape_of(step, i))},
                                      {{"axis", int64_t{0}}});
      parts[i] = graph_.node("Expand", {parts[i], shape});
    }
    return graph_.node("Concat", parts, {{"axis", int64_t{2}}});
  }

  Value patches(const Step& step, const Value& x) {
    const int64_t count = step.shape[1];
    const int64_t length = step.shape[2];
    Graph::Integers steps;
    for (int64_t left = count - 1; left >= 0; --left) {
      const Graph::Integers patch =
          counting(shape_of(step, 0)[1] - length - left * step.settings.stride, length);
      steps.insert(steps.end(), patch.begin(), patch.end());
    }
    return graph_.reshape(graph_.gather(graph_.transpose(x, {0, 2, 1}), 2, steps, {count, length}),
                          step.shape);
  }

  Value filtered(const Step& step, const std::vector<Value>& in) {
    const int64_t time = step.shape[1];
    const Value fourier =
        graph_.constant(kernels::fourier_matrix(time), {2 * (time / 2 + 1), time});
    // The same gain for a frequency's cosine and its sine.
    const Value gains =
        graph_.node("Sigmoid", {graph_.node("Concat", {in[1], in[1]}, {{"axis", int64_t{0}}})});
    return graph_.node("MatMul",
                       {graph_.transpose(fourier, {1, 0}),
                        graph_.node("Mul", {graph_.node("MatMul", {fourier, in[0]}), gains})});
  }

  const nn::Trace& trace_;
  Graph& graph_;
  std::vector<Value> values_;
};

}  // namespace

Graph::Value lower_model(const experiment::Run& run, const experiment::Member& member,
                         const Graph::Value& input, Graph& graph) {
  const std::optional<nn::Trace> trace = member.model->trace();
  if (trace) {
    Lowering lowering(*trace, input, graph);
    Value result = lowering.value_of(trace->result);
    if (!lowering.met_opaque) return result;
  }
  throw InputError(run.folder().string(), ": ", run.config().recipe.kind,
                   " cannot be exported to ONNX, as it ",
                   trace ? "runs LibTorch code of its own" : "is not a network");
}

}  // namespace batteryrul::deploy
