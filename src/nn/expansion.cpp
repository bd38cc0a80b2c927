#include "expansion.h"

#include "batteryrul/kernels/elementwise.h"
#include "batteryrul/kernels/matrix.h"
#include "batteryrul/nn/ops.h"
#include "tape.h"

namespace batteryrul::nn {
namespace {

/// inputs[batch, time, in] times slopes[in, width], plus offsets[time, width].
Tensor expand(Tape& tape, const Tensor& inputs, const Tensor& slopes, const Tensor& offsets) {
  const int64_t batch = inputs.size(0);
  const int64_t time = inputs.size(1);
  const int64_t in = inputs.size(2);
  const int64_t width = slopes.size(1);
  const kernels::Matrix x{tape.read(inputs), in};
  const kernels::Matrix map{tape.read(slopes), width};
  Tensor out = tape.output({batch, time, width});
  const auto forward = [=, added = tape.read(offsets), to = floats(out)] {
    for (int64_t step = 0; step < time; ++step) {
      kernels::multiply({.m = batch,
                         .n = width,
                         .k = in,
                         .a = {x.data + step * in, time * in},
                         .b = map,
                         .c = to + step * width,
                         .c_step = time * width,
                         .bias = added + step * width});
    }
  };
  tape.add(out, {inputs, slopes, offsets}, forward, [=, &tape](const float* d_out) {
    return [=, d_x = tape.needs_gradient(inputs) ? tape.gradient(inputs) : nullptr,
            d_slopes = tape.gradient(slopes), d_offsets = tape.gradient(offsets)] {
      const kernels::Matrix d{d_out, width};
      if (d_x != nullptr)
        kernels::multiply({batch * time, in, width, d, map.transposed(), d_x, in});
      kernels::multiply({in, width, batch * time, x.transposed(), d, d_slopes, width});
      std::fill_n(d_offsets, time * width, 0.F);
      kernels::add_rows(batch, time * width, d_out, 1, d_offsets);
    };
  });
  return out;
}

}  // namespace

bool Expansion::pays(const Tensor& inputs, int64_t width) {
  constexpr int64_t kLeastSaving = 4;
  if (inputs.dim() != 3) return false;
  const int64_t time = inputs.size(1);
  const int64_t in = inputs.size(2);
  return in * kLeastSaving <= width && (in + time) * kLeastSaving <= inputs.size(0) * time;
}

Expansion::Expansion(Tensor inputs, Tensor weight, Tensor bias)
    : inputs_(std::move(inputs)), weight_(std::move(weight)), bias_(std::move(bias)) {}

Expansion Expansion::plus(const Tensor& table) const {
  Expansion sum = *this;
  sum.tables_.push_back(table);
  return sum;
}

Tensor Expansion::mapped(Tape& tape, const Tensor& weight, const Tensor& bias) const {
  const int64_t in = inputs_.size(2);
  // Each input alone gives a slope, and no input gives the offsets.
  const Tensor slopes = linear(at::eye(in), weight_, at::zeros({bias_.numel()}));
  Tensor offsets = linear(at::zeros({inputs_.size(1), in}), weight_, bias_);
  for (const Tensor& table : tables_) offsets = nn::add(offsets, table);
  return expand(tape, inputs_, linear(slopes, weight, at::zeros({bias.numel()})),
                linear(offsets, weight, bias));
}

}  // namespace batteryrul::nn
