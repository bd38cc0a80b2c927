#include "last_attention.h"

#include <cmath>
#include <numeric>

#include "batteryrul/kernels/elementwise.h"
#include "batteryrul/kernels/matrix.h"
#include "tape.h"

namespace batteryrul::nn {
namespace {

using kernels::Matrix;
using kernels::multiply;

struct LastAttention {
  struct Gradients {
    float* x;
    float* query_key_weight;
    float* query_key_bias;
    float* value_weight;
    float* value_bias;
  };

  int64_t batch;
  int64_t time;
  int64_t width;
  int64_t heads;
  int64_t inner;
  const float* x;
  const float* query_key_weight;
  const float* query_bias;
  const float* value_weight;
  const float* value_bias;
  /// [batch, inner]
  float* queries;
  /// [batch, heads, width]: what each head looks for in a token, and the mean token that it finds.
  float* sought;
  float* found;
  /// [batch, heads, time]
  float* weights;
  /// Room for the gradients of `found`, and then of `sought`; and for those of one window's scores.
  float* d_tokens;
  float* d_scores;

  int64_t head_width() const { return inner / heads; }
  float scale() const { return 1 / std::sqrt(static_cast<float>(head_width())); }
  Matrix last_tokens() const { return {x + (time - 1) * width, time * width}; }
  const float* key_weight() const { return query_key_weight + inner * width; }

  /// From [batch, heads, head width] to [batch, heads, width], through each head's own weights.
  void widen(const float* in, const float* weight, float* out) const {
    for (int64_t head = 0, at = 0; head < heads; ++head, at += head_width()) {
      multiply({batch, width, head_width(), Matrix{in + at, inner},
                Matrix{weight + at * width, width}, out + head * width, heads * width});
    }
  }

  void narrow(const float* in, const float* weight, const float* bias, float* out) const {
    for (int64_t head = 0, at = 0; head < heads; ++head, at += head_width()) {
      multiply({batch, head_width(), width, Matrix{in + head * width, heads * width},
                Matrix{weight + at * width, width}.transposed(), out + at, inner, false,
                bias != nullptr ? bias + at : nullptr});
    }
  }

  void add_weight_gradient(const float* of_heads, const float* of_tokens, float* sums) const {
    for (int64_t head = 0, at = 0; head < heads; ++head, at += head_width()) {
      multiply({head_width(), width, batch, Matrix{of_heads + at, inner}.transposed(),
                Matrix{of_tokens + head * width, heads * width}, sums + at * width, width, true});
    }
  }

  void softmax(float* scores) const {
    const float largest = *std::max_element(scores, scores + time);
    for (int64_t i = 0; i < time; ++i) scores[i] = std::exp((scores[i] - largest) * scale());
    const float share = 1 / std::reduce(scores, scores + time);
    for (int64_t i = 0; i < time; ++i) scores[i] *= share;
  }

  void softmax_backward(const float* shares, float* gradient) const {
    const float expected = std::inner_product(shares, shares + time, gradient, 0.F);
    for (int64_t i = 0; i < time; ++i) gradient[i] = shares[i] * (gradient[i] - expected) * scale();
  }

  // The keys' bias adds the same to every score, so it changes nothing.
  void forward(float* out) const {
    multiply({batch, inner, width, last_tokens(), Matrix{query_key_weight, width}.transposed(),
              queries, inner, false, query_bias});
    widen(queries, key_weight(), sought);
    for (int64_t window = 0; window < batch; ++window) {
      const Matrix tokens{x + window * time * width, width};
      const int64_t at = window * heads * width;
      float* shares = weights + window * heads * time;
      multiply({heads, time, width, Matrix{sought + at, width}, tokens.transposed(), shares, time});
      for (int64_t head = 0; head < heads; ++head) softmax(shares + head * time);
      multiply({heads, width, time, Matrix{shares, time}, tokens, found + at, width});
    }
    narrow(found, value_weight, value_bias, out);
  }

  /// Overwrites `d_out` with the gradient of the queries.
  void backward(float* d_out, const Gradients& d) const {
    kernels::add_rows(batch, inner, d_out, 1, d.value_bias);
    add_weight_gradient(d_out, found, d.value_weight);
    widen(d_out, value_weight, d_tokens);
    for (int64_t window = 0; window < batch; ++window) {
      const Matrix tokens{x + window * time * width, width};
      const int64_t at = window * heads * width;
      const Matrix shares{weights + window * heads * time, time};
      const Matrix d_found{d_tokens + at, width};
      float* d_x = d.x + window * time * width;
      multiply({heads, time, width, d_found, tokens.transposed(), d_scores, time});
      for (int64_t head = 0; head < heads; ++head)
        softmax_backward(shares.data + head * time, d_scores + head * time);
      multiply({time, width, heads, shares.transposed(), d_found, d_x, width});
      multiply({time, width, heads, Matrix{d_scores, time}.transposed(), Matrix{sought + at, width},
                d_x, width, true});
      multiply({heads, width, time, Matrix{d_scores, time}, tokens, d_tokens + at, width});
    }
    add_weight_gradient(queries, d_tokens, d.query_key_weight + inner * width);
    narrow(d_tokens, key_weight(), nullptr, d_out);
    const Matrix d_queries{d_out, inner};
    kernels::add_rows(batch, inner, d_out, 1, d.query_key_bias);
    multiply({inner, width, batch, d_queries.transposed(), last_tokens(), d.query_key_weight, width,
              true});
    multiply({batch, width, inner, d_queries, Matrix{query_key_weight, width},
              d.x + (time - 1) * width, time * width, true});
  }
};

}  // namespace

bool can_attend_from_last_step() {
  return Tape::current() != nullptr && Tape::current()->differentiates();
}

Tensor attend_from_last_step(const Tensor& x, const Linear& query_key, const Linear& value,
                             int64_t heads) {
  Tape* tape = Tape::current();
  const int64_t batch = x.size(0);
  const int64_t time = x.size(1);
  const int64_t width = x.size(2);
  const int64_t inner = value.weight.size(0);
  const LastAttention block{.batch = batch,
                            .time = time,
                            .width = width,
                            .heads = heads,
                            .inner = inner,
                            .x = tape->read(x),
                            .query_key_weight = tape->read(query_key.weight),
                            .query_bias = tape->read(query_key.bias),
                            .value_weight = tape->read(value.weight),
                            .value_bias = tape->read(value.bias),
                            .queries = tape->room(batch * inner),
                            .sought = tape->room(batch * heads * width),
                            .found = tape->room(batch * heads * width),
                            .weights = tape->room(batch * heads * time),
                            .d_tokens = tape->room(batch * heads * width),
                            .d_scores = tape->room(heads * time)};
  Tensor out = tape->output({batch, 1, inner});
  const std::vector<Tensor> in = {x, query_key.weight, query_key.bias, value.weight, value.bias};
  const auto forward = [block, to = floats(out)] { block.forward(to); };
  tape->add(out, in, forward, [=](float* d_out) {
    const LastAttention::Gradients gradients{
        tape->gradient(x), tape->parameter_gradient(in[1]), tape->parameter_gradient(in[2]),
        tape->parameter_gradient(in[3]), tape->parameter_gradient(in[4])};
    return [=] { block.backward(d_out, gradients); };
  });
  return out;
}

}  // namespace batteryrul::nn
