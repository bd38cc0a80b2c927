#include "step_kernels.h"

#include <algorithm>

#include "batteryrul/kernels/attention.h"
#include "batteryrul/kernels/elementwise.h"
#include "batteryrul/kernels/fourier.h"
#include "batteryrul/kernels/matrix.h"
#include "batteryrul/kernels/norm.h"
#include "batteryrul/kernels/recurrent.h"

namespace batteryrul::graph {
namespace {

/// Values are [series, time, width]. A window has several series once it is cut into patches.
class StepKernels : StepCall {
 public:
  explicit StepKernels(const StepCall& call) : StepCall(call) {}

  void compute() const {
    switch (step.operation) {
      case Operation::kLinear:
        return linear(in(0), shape_of(0).back(), in(2), width_, out);
      case Operation::kConvolve:
        return convolve();
      case Operation::kAttention:
        return kernels::attend({series_, time(), step.settings.heads, width_ / step.settings.heads,
                                step.settings.causal, in(0), in(1), room},
                               out);
      case Operation::kAddNorm:
        return kernels::add_norm({rows_, width_, in(2), in(3), {}, room, room + size_}, in(0),
                                 in(1), out);
      case Operation::kAdd:
        return add();
      case Operation::kMeanOverTime:
        return mean_over_time();
      case Operation::kPool:
        return pool();
      case Operation::kLastStep:
        return last_step();
      case Operation::kConcatenate:
        return concatenate();
      case Operation::kPatches:
        return patches();
      case Operation::kFilterSpectrum:
        return filter_spectrum();
      case Operation::kGate:
        return gate();
      case Operation::kRecur:
        return recur();
      default:
        return;
    }
  }

 private:
  const float* in(size_t input) const { return results[step.inputs[input]]; }
  const Shape& shape_of(size_t input) const { return steps[step.inputs[input]].shape; }
  bool is_constant(size_t input) const {
    return steps[step.inputs[input]].operation == Operation::kConstant;
  }
  int64_t time() const { return step.shape[1]; }

  /// The weights are the second input.
  void linear(const float* x, int64_t depth, const float* bias, int64_t width, float* to) const {
    kernels::multiply({.m = rows_,
                       .n = width,
                       .k = depth,
                       .a = {x, depth},
                       .b = kernels::Matrix{in(1), depth}.transposed(),
                       .c = to,
                       .c_step = width,
                       .bias = bias,
                       .relu = step.settings.activation == nn::Activation::kRelu});
    if (step.settings.activation == nn::Activation::kGelu)
      kernels::gelu(rows_ * width, to, nullptr);
  }

  /// With each step's neighbours laid side by side, a convolution is a linear map.
  void convolve() const {
    const nn::Taps& taps = step.settings.taps;
    const int64_t depth = shape_of(0)[2];
    float* to = room;
    for (int64_t row = 0; row < rows_; ++row) {
      for (int64_t tap = 0; tap < taps.count; ++tap, to += depth) {
        const int64_t ahead = tap * taps.dilation - taps.steps_back();
        if (const int64_t seen = row % time() + ahead; seen >= 0 && seen < time()) {
          std::copy_n(in(0) + (row + ahead) * depth, depth, to);
        } else {
          std::fill_n(to, depth, 0.F);
        }
      }
    }
    linear(room, taps.count * depth, in(2), width_, out);
  }

  void add() const {
    const int64_t part = is_constant(1) ? size_of(shape_of(1)) : size_;
    for (int64_t at = 0; at < size_; at += part) kernels::add(part, in(0) + at, in(1), out + at);
  }

  void mean_over_time() const {
    const int64_t length = shape_of(0)[1];
    std::fill_n(out, size_, 0.F);
    for (int64_t at = 0; at < size_; at += width_)
      kernels::add_rows(length, width_, in(0) + at * length, 1.F / length, out + at);
  }

  void pool() const {
    const int64_t length = shape_of(0)[1];
    for (int64_t at = 0; at < size_; at += width_)
      kernels::pool(length, width_, in(0) + at * length, in(1) + at * length, room, out + at);
  }

  void last_step() const {
    const int64_t length = shape_of(0)[1];
    for (int64_t at = 0; at < size_; at += width_)
      std::copy_n(in(0) + (at + width_) * length - width_, width_, out + at);
  }

  void concatenate() const {
    float* to = out;
    for (int64_t row = 0; row < rows_; ++row) {
      for (size_t part = 0; part < step.inputs.size(); ++part) {
        const int64_t own = shape_of(part).back();
        to = std::copy_n(in(part) + (is_constant(part) ? row % time() : row) * own, own, to);
      }
    }
  }

  /// Each input becomes a series of patches, the last of which ends with the window.
  void patches() const {
    const int64_t length = shape_of(0)[1];
    const int64_t inputs = shape_of(0)[2];
    for (int64_t row = 0; row < rows_; ++row) {
      const int64_t series = row / time();
      const int64_t first = length - width_ - (time() - 1 - row % time()) * step.settings.stride;
      const float* from = in(0) + (series / inputs * length + first) * inputs + series % inputs;
      for (int64_t i = 0; i < width_; ++i) out[row * width_ + i] = from[i * inputs];
    }
  }

  void filter_spectrum() const {
    const int64_t waves = 2 * shape_of(1)[0];
    const int64_t gain_count = size_of(shape_of(1));
    const std::vector<float> matrix = kernels::fourier_matrix(time());
    const kernels::Matrix fourier{matrix.data(), time()};
    float* gains = room;
    float* spectrum = room + gain_count;
    kernels::sigmoid(gain_count, in(1), gains);
    for (int64_t at = 0; at < size_; at += time() * width_) {
      kernels::multiply({waves, width_, time(), fourier, {in(0) + at, width_}, spectrum, width_});
      kernels::scale_columns(2, gain_count, spectrum, gains, false, spectrum);
      kernels::multiply(
          {time(), width_, waves, fourier.transposed(), {spectrum, width_}, out + at, width_});
    }
  }

  void gate() const {
    kernels::sigmoid(series_ * width_, in(1), room);
    for (int64_t i = 0, at = 0; i < series_; ++i, at += time() * width_)
      kernels::scale_columns(time(), width_, in(0) + at, room + i * width_, false, out + at);
  }

  void recur() const {
    const int64_t gates = shape_of(1)[0];
    linear(in(0), shape_of(0)[2], in(3), gates, room);
    float* states = room + 2 * rows_ * gates;
    kernels::recur({series_, time(), width_, step.settings.cell == nn::RecurrentCell::kLstm, room,
                    in(2), in(4), room + rows_ * gates, states, states + size_},
                   out);
  }

  int64_t size_ = windows * size_of(step.shape);
  int64_t series_ = windows * step.shape.front();
  int64_t width_ = step.shape.back();
  int64_t rows_ = size_ / width_;
};

}  // namespace

void compute(const StepCall& call) {
  StepKernels(call).compute();
}

}  // namespace batteryrul::graph
