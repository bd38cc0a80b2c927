// Operations that are matrix products.
#include "batteryrul/kernels/attention.h"
#include "batteryrul/kernels/elementwise.h"
#include "batteryrul/kernels/matrix.h"
#include "batteryrul/nn/ops.h"
#include "batteryrul/nn/tracer.h"
#include "expansion.h"
#include "kernels/narrow_feed_forward.h"
#include "kernels/narrow_width.h"
#include "rearrange.h"

namespace batteryrul::nn {
namespace {

// More would not stay in the cache, and are computed again instead.
constexpr int64_t kMostHiddenKept = 2'000'000;

Tensor activate(const Tensor& x, Activation activation) {
  if (activation == Activation::kNone) return x;
  return activation == Activation::kRelu ? at::relu(x) : at::gelu(x);
}

}  // namespace

Tensor linear(const Tensor& x, const Tensor& weight, const Tensor& bias, Activation activation) {
  Tape* tape = Tape::current();
  if (tape == nullptr) {
    return traced(activate(at::linear(x, weight, bias), activation), Trace::Operation::kLinear,
                  {x, weight, bias}, {activation});
  }

  const int64_t in = weight.size(1);
  const int64_t width = weight.size(0);
  TORCH_CHECK(x.size(-1) == in, "linear: the input is ", x.size(-1), " wide, not ", in);
  if (const Expansion* known = tape->expansion_of(x); known && activation == Activation::kNone)
    return known->mapped(*tape, weight, bias);
  const int64_t rows = x.numel() / in;
  std::vector<int64_t> sizes = x.sizes().vec();
  sizes.back() = width;
  Tensor out = tape->output(sizes);
  const kernels::Matrix inputs{tape->read(x), in};
  const kernels::Matrix weights{tape->read(weight), in};
  const kernels::Product product{.m = rows,
                                 .n = width,
                                 .k = in,
                                 .a = inputs,
                                 .b = weights.transposed(),
                                 .c = floats(out),
                                 .c_step = width,
                                 .bias = tape->read(bias),
                                 .relu = activation == Activation::kRelu};
  const bool gelu = activation == Activation::kGelu;
  float* slope = gelu && tape->differentiates() ? tape->room(rows * width) : nullptr;

  const auto forward = [=] {
    kernels::multiply(product);
    if (gelu) kernels::gelu(rows * width, product.c, slope);
  };
  tape->add(out, {x, weight, bias}, forward, [=](float* d_out) {
    float* d_x = tape->gradient_so_far(x);
    const bool accumulate = d_x != nullptr;
    if (!accumulate && tape->needs_gradient(x)) d_x = tape->gradient(x);
    return
        [=, d_weight = tape->parameter_gradient(weight), d_bias = tape->parameter_gradient(bias)] {
          if (product.relu) kernels::relu_backward(rows * width, product.c, d_out);
          if (gelu) kernels::scale_columns(1, rows * width, d_out, slope, false, d_out);
          const kernels::Matrix d{d_out, width};
          if (d_x != nullptr) kernels::multiply({rows, in, width, d, weights, d_x, in, accumulate});
          kernels::multiply({width, in, rows, d.transposed(), inputs, d_weight, in, true});
          kernels::add_rows(rows, width, d_out, 1, d_bias);
        };
  });
  if (activation == Activation::kNone && tape->differentiates() && Expansion::pays(x, width))
    tape->note_expansion(out, Expansion(x, weight, bias));
  return out;
}

Tensor feed_forward(const Tensor& x, const Tensor& in_weight, const Tensor& in_bias,
                    const Tensor& out_weight, const Tensor& out_bias, Activation activation) {
  Tape* tape = Tape::current();
  const int64_t width = x.size(-1);
  if (tape == nullptr || activation != Activation::kRelu || width > kernels::kNarrowWidth ||
      out_weight.size(0) != width) {
    return linear(linear(x, in_weight, in_bias, activation), out_weight, out_bias);
  }
  const kernels::FeedForward block{x.numel() / width,      width,
                                   in_weight.size(0),      tape->read(x),
                                   tape->read(in_weight),  tape->read(in_bias),
                                   tape->read(out_weight), tape->read(out_bias)};
  Tensor out = tape->output(x.sizes());
  const int64_t to_keep = kernels::kept_by_narrow_forward(block);
  float* kept =
      tape->differentiates() && to_keep <= kMostHiddenKept ? tape->room(to_keep) : nullptr;
  const auto forward = [=, to = floats(out)] { kernels::narrow_forward(block, to, kept); };
  tape->add(out, {x, in_weight, in_bias, out_weight, out_bias}, forward, [=](const float* d_out) {
    const kernels::FeedForwardGradients gradients{
        tape->gradient(x), tape->parameter_gradient(in_weight), tape->parameter_gradient(in_bias),
        tape->parameter_gradient(out_weight), tape->parameter_gradient(out_bias)};
    return [=] {
      if (kept == nullptr) return kernels::feed_forward_backward(block, d_out, gradients);
      kernels::narrow_backward(block, kept, d_out, gradients);
    };
  });
  return out;
}

Tensor convolve(const Tensor& x, const Tensor& weight, const Tensor& bias, Taps taps,
                Activation activation) {
  const int64_t time = x.size(1);
  const int64_t in = x.size(2);
  Tape* tape = Tape::current();
  // With each step's neighbours laid side by side, a convolution is a linear map. On a GPU that
  // also avoids cuDNN, which by default neither repeats its results nor keeps float32's digits.
  if (tape == nullptr) {
    const Tensor neighbours =
        at::constant_pad_nd(x, {0, 0, taps.steps_back(), taps.span() - taps.steps_back()})
            .unfold(1, taps.span() + 1, 1)
            .slice(3, 0, taps.span() + 1, taps.dilation)
            .transpose(2, 3)
            .flatten(2);
    return traced(activate(at::linear(neighbours, weight, bias), activation),
                  Trace::Operation::kConvolve, {x, weight, bias}, {activation, taps});
  }
  Source source{x};
  for (int64_t step = 0; step < time; ++step) {
    for (int64_t tap = 0; tap < taps.count; ++tap) {
      const int64_t seen = step - taps.steps_back() + tap * taps.dilation;
      if (seen < 0 || seen >= time) continue;
      const bool continues = taps.dilation == 1 && tap > 0 && seen > 0;
      if (continues) {
        source.stretches.back().length += in;
      } else {
        source.stretches.push_back({seen * in, (step * taps.count + tap) * in, in});
      }
    }
  }
  return linear(rearrange(*tape, x.size(0), {source}, {x.size(0), time, taps.count * in}), weight,
                bias, activation);
}

Tensor attention(const Tensor& query_key, const Tensor& value, int64_t heads, bool causal) {
  const int64_t batch = value.size(0);
  const int64_t time = value.size(1);
  const int64_t head_width = value.size(2) / heads;
  Tape* tape = Tape::current();
  if (tape == nullptr) {
    const Tensor both =
        query_key.reshape({batch, time, 2, heads, head_width}).permute({2, 0, 3, 1, 4});
    Tensor scores = at::matmul(both[0], both[1].transpose(2, 3)) / std::sqrt(head_width);
    if (causal) scores = scores + at::full({time, time}, -INFINITY, value.options()).triu(1);
    const Tensor values = value.reshape({batch, time, heads, head_width}).transpose(1, 2);
    return traced(at::matmul(at::softmax(scores, -1), values).transpose(1, 2).flatten(2),
                  Trace::Operation::kAttention, {query_key, value},
                  {.heads = heads, .causal = causal});
  }
  const kernels::Attention block{batch,
                                 time,
                                 heads,
                                 head_width,
                                 causal,
                                 tape->read(query_key),
                                 tape->read(value),
                                 tape->room(batch * heads * time * time)};
  Tensor out = tape->output(value.sizes());
  const auto forward = [block, to = floats(out)] { kernels::attend(block, to); };
  tape->add(out, {query_key, value}, forward, [=](const float* d_out) {
    return [=, d_query_key = tape->gradient(query_key), d_value = tape->gradient(value)] {
      kernels::attend_backward(block, d_out, d_query_key, d_value);
    };
  });
  return out;
}

}  // namespace batteryrul::nn
