#include "checked_graph.h"

#include <algorithm>

#include "batteryrul/core/error.h"

namespace batteryrul::graph {
namespace {

/// A step beside its inputs, each of which has been checked.
class StepCheck {
 public:
  StepCheck(const Step& step, std::span<const Step> earlier)
      : step_(step), out_(step.shape), earlier_(earlier) {}

  bool holds() const {
    switch (step_.operation) {
      case Operation::kInput:
        return earlier_.empty() && takes("") && out_.size() == 3 && out_[0] == 1;
      case Operation::kConstant:
        return takes("") && std::ssize(step_.values) == size_of(out_);
      case Operation::kView:
        return takes("v") && size_of(in(0)) == size_of(out_);
      case Operation::kLinear:
        return takes("vcc") && in(1) == Shape{out_.back(), in(0).back()} && maps_rows();
      case Operation::kConvolve:
        return takes("vcc") && is_series(in(0)) && maps_rows() && has_filters();
      case Operation::kAttention:
        return takes("vv") && is_series(out_) && in(1) == out_ &&
               size_of(in(0)) == 2 * size_of(out_) && step_.settings.heads > 0 &&
               out_[2] % step_.settings.heads == 0;
      case Operation::kAddNorm:
        return takes("vvcc") && in(0) == out_ && in(1) == out_ && in(2) == Shape{out_.back()} &&
               in(3) == in(2);
      case Operation::kAdd:
        return ((takes("vv") && size_of(in(1)) == size_of(out_)) ||
                (takes("vc") && size_of(out_) % size_of(in(1)) == 0)) &&
               in(0) == out_;
      case Operation::kMeanOverTime:
      case Operation::kLastStep:
        return takes("v") && is_series(in(0)) && out_ == Shape{in(0)[0], in(0)[2]};
      case Operation::kPool:
        return takes("vv") && is_series(in(0)) && in(1) == in(0) &&
               out_ == Shape{in(0)[0], in(0)[2]};
      case Operation::kConcatenate:
        return is_series(out_) && joins_parts();
      case Operation::kPatches:
        return takes("v") && is_series(in(0)) && is_series(out_) && cuts_patches();
      case Operation::kFilterSpectrum:
        return takes("vc") && is_series(out_) && in(0) == out_ &&
               in(1) == Shape{out_[1] / 2 + 1, out_[2]};
      case Operation::kGate:
        return takes("vv") && is_series(out_) && in(0) == out_ && in(1) == Shape{out_[0], out_[2]};
      case Operation::kRecur:
        return takes("vcccc") && is_series(in(0)) && is_series(out_) && has_gates();
      case Operation::kOpaque:
        break;
    }
    return false;
  }

 private:
  static bool is_series(const Shape& shape) { return shape.size() == 3; }
  const Shape& in(size_t input) const { return earlier_[step_.inputs[input]].shape; }
  bool is_constant(size_t input) const {
    return earlier_[step_.inputs[input]].operation == Operation::kConstant;
  }

  /// `kinds` has a "c" for each input that is a constant, and a "v" for each that varies.
  bool takes(std::string_view kinds) const {
    bool fits = kinds.size() == step_.inputs.size();
    for (size_t i = 0; fits && i < kinds.size(); ++i) fits = is_constant(i) == (kinds[i] == 'c');
    return fits;
  }

  bool maps_rows() const {
    return in(2) == Shape{out_.back()} && in(0).size() == out_.size() &&
           std::equal(out_.begin(), out_.end() - 1, in(0).begin());
  }

  bool has_filters() const {
    const nn::Taps& taps = step_.settings.taps;
    return std::min(taps.count, taps.dilation) > 0 &&
           std::max(taps.count, taps.dilation) <= kMaxValues && in(1)[0] == out_[2] &&
           size_of(in(1)) / out_[2] == taps.count * in(0)[2];
  }

  bool joins_parts() const {
    int64_t width = 0;
    for (size_t i = 0; i < step_.inputs.size(); ++i) {
      const int64_t own = in(i).back();
      if (in(i) != (is_constant(i) ? Shape{out_[1], own} : Shape{out_[0], out_[1], own}))
        return false;
      width += own;
    }
    return width == out_[2];
  }

  bool cuts_patches() const {
    const int64_t stride = step_.settings.stride;
    return stride > 0 && out_[2] <= in(0)[1] && out_[0] == in(0)[0] * in(0)[2] &&
           out_[1] == (in(0)[1] - out_[2]) / stride + 1;
  }

  bool has_gates() const {
    const int64_t gates = (step_.settings.cell == nn::RecurrentCell::kLstm ? 4 : 3) * out_[2];
    return in(0)[0] == out_[0] && in(0)[1] == out_[1] && in(1) == Shape{gates, in(0)[2]} &&
           in(2) == Shape{gates, out_[2]} && in(3) == Shape{gates} && in(4) == in(3);
  }

  const Step& step_;
  const Shape& out_;
  std::span<const Step> earlier_;
};

}  // namespace

int64_t size_of(std::span<const int64_t> shape) {
  int64_t size = 1;
  // It stops just past the limit, so that no product overflows.
  for (const int64_t each : shape)
    size = std::min(size * std::clamp<int64_t>(each, 0, kMaxValues + 1), kMaxValues + 1);
  return size;
}

int64_t room_of(const Step& step, std::span<const Step> steps) {
  const Shape& out = step.shape;
  switch (step.operation) {
    case Operation::kConvolve:
      return size_of(steps[step.inputs[0]].shape) * step.settings.taps.count;
    case Operation::kAttention:
      return size_of(Shape{out[0], step.settings.heads, out[1], out[1]});
    case Operation::kAddNorm:
      return 2 * size_of(out);
    case Operation::kFilterSpectrum:
      return size_of(Shape{out[1] + 2, out[1] + 2 * out[2]});
    case Operation::kPool:
      return size_of(steps[step.inputs[0]].shape);
    case Operation::kGate:
      return out[0] * out[2];
    case Operation::kRecur:
      return 10 * size_of(out);
    default:
      return 0;
  }
}

CheckedGraph::CheckedGraph(std::vector<Step> steps) : steps_(std::move(steps)) {
  if (steps_.size() > kMaxSteps) throw InputError("it is past the limit of ", kMaxSteps, " steps");
  if (steps_.empty() || steps_.front().operation != Operation::kInput ||
      steps_.back().operation == Operation::kConstant)
    throw InputError("it does not lead from an input to a result");
  for (size_t place = 0; place < steps_.size(); ++place) {
    const Step& step = steps_[place];
    const int64_t size = size_of(step.shape);
    if (step.shape.empty() || size == 0 || size > kMaxValues ||
        std::ranges::any_of(step.inputs, [&](size_t input) { return input >= place; }) ||
        !StepCheck(step, std::span(steps_).first(place)).holds())
      throw InputError("step ", place, " does not fit its inputs");
    if (step.operation != Operation::kConstant) values_ += size + room_of(step, steps_);
    if (values_ > kMaxValues) throw InputError("it is past the limit of ", kMaxValues, " values");
  }
}

std::optional<CheckedGraph> CheckedGraph::of(const nn::Trace& trace) {
  std::vector<bool> is_needed(trace.result + 1);
  is_needed.front() = is_needed.back() = true;
  for (size_t place = trace.result; place > 0; --place) {
    for (const size_t input : trace.steps[place].inputs)
      is_needed[input] = is_needed[input] || is_needed[place];
  }
  const int64_t batch = trace.steps.front().shape.front();
  std::vector<size_t> new_places(is_needed.size());
  std::vector<Step> steps;
  for (size_t place = 0; place < is_needed.size(); ++place) {
    if (!is_needed[place]) continue;
    new_places[place] = steps.size();
    Step& step = steps.emplace_back(trace.steps[place]);
    for (size_t& input : step.inputs) input = new_places[input];
    if (step.operation != Operation::kConstant && !step.shape.empty()) step.shape.front() /= batch;
  }
  try {
    return CheckedGraph(std::move(steps));
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace batteryrul::graph
