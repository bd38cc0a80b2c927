#include "forecasting.h"

namespace batteryrul::train {
namespace {

/// A fixed map, with which a rollout needs no operation of its own.
struct FixedMap {
  Tensor weight;
  Tensor bias;

  FixedMap on(torch::Device device) const { return {weight.to(device), bias.to(device)}; }
  Tensor operator()(const std::vector<Tensor>& parts) const {
    return nn::linear(nn::concatenate(parts), weight, bias);
  }
};

/// From a window and the output that follows it to the next window.
FixedMap next_window(const samples::SampleSet& set, const samples::TargetLink& link) {
  const int64_t last = set.window - 1;
  FixedMap map{at::zeros({set.window, set.window + 1}), at::zeros({set.window})};
  auto weight = map.weight.accessor<float, 2>();
  auto bias = map.bias.accessor<float, 1>();
  const auto add_output = [&](int64_t row, double sign) {
    weight[row][set.window] = sign / link.to_target.slope;
    bias[row] = -sign * link.to_target.intercept / link.to_target.slope;
  };
  for (int64_t row = 0; row < last; ++row) {
    weight[row][row + 1] = 1;
    if (set.changes) add_output(row, -1);
  }
  if (!set.changes) {
    add_output(last, 1);
    weight[last][last] = link.anchored ? 1 : 0;
  }
  return map;
}

/// From the outputs of all steps to their targets, which with an anchor count from the start.
FixedMap targets_of_steps(int64_t steps, const samples::TargetLink& link) {
  if (!link.anchored) return {at::eye(steps), at::zeros({steps})};
  return {at::ones({steps, steps}).tril(),
          at::arange(steps, at::kFloat) * -link.to_target.intercept};
}

}  // namespace

Forecasting forecasting(const models::Network& network, const DeviceSet& set) {
  const samples::SampleSet& samples = set.samples();
  if (!samples.feedback) return [&network](const Tensor& x) { return network.forward(x); };
  const int64_t steps = std::ssize(samples.targets) / samples.size();
  return [&network, steps, next = next_window(samples, *samples.feedback).on(set.device()),
          targets = targets_of_steps(steps, *samples.feedback).on(set.device())](const Tensor& x) {
    const auto as_row = [&](const Tensor& values) { return values.view({x.size(0), 1, -1}); };
    const models::Network::Output first = network.forward(x);
    std::vector<Tensor> outputs = {as_row(first.prediction)};
    for (Tensor window = x; std::ssize(outputs) < steps;) {
      window = next({as_row(window), outputs.back()}).view(x.sizes());
      outputs.push_back(as_row(network.forward(window).prediction));
    }
    return models::Network::Output{targets(outputs).flatten(1), first.penalty};
  };
}

}  // namespace batteryrul::train
