// Operations that pass over their values once or twice.
#include "batteryrul/kernels/elementwise.h"
#include "batteryrul/kernels/noise.h"
#include "batteryrul/kernels/norm.h"
#include "batteryrul/nn/ops.h"
#include "batteryrul/nn/tracer.h"
#include "tape.h"

namespace batteryrul::nn {

Tensor add_norm(const Tensor& x, const Tensor& branch, const Tensor& weight, const Tensor& bias,
                double dropout_rate) {
  const int64_t width = x.size(-1);
  Tape* tape = Tape::current();
  if (tape == nullptr) {
    return traced(at::layer_norm(x + dropout(branch, dropout_rate), {width}, weight, bias,
                                 kernels::kNormEpsilon),
                  Trace::Operation::kAddNorm, {x, branch, weight, bias});
  }
  const int64_t rows = x.numel() / width;
  const auto norm = [=, scale = tape->read(weight), shift = tape->read(bias),
                     seed = tape->new_seed(), normalised = tape->room(rows * width),
                     deviations = tape->room(rows)] {
    return kernels::AddNorm{
        rows,       width,     scale, shift, {static_cast<float>(dropout_rate), *seed},
        normalised, deviations};
  };
  Tensor out = tape->output(x.sizes());
  const auto forward = [=, in = tape->read(x), added = tape->read(branch), to = floats(out)] {
    kernels::add_norm(norm(), in, added, to);
  };
  tape->add(out, {x, branch, weight, bias}, forward, [=](const float* d_out) {
    return [=, d_x = tape->gradient(x), d_branch = tape->gradient(branch),
            d_weight = tape->parameter_gradient(weight), d_bias = tape->parameter_gradient(bias)] {
      kernels::add_norm_backward(norm(), d_out, d_x, d_branch, d_weight, d_bias);
    };
  });
  return out;
}

Tensor dropout(const Tensor& x, double rate) {
  if (rate == 0) return x;
  Tape* tape = Tape::current();
  if (tape == nullptr) return at::dropout(x, rate, /*train=*/true);
  const auto drop = [rate, count = x.numel(), seed = tape->new_seed()](const float* in, float* to) {
    return [=] { kernels::dropout(count, in, {static_cast<float>(rate), *seed}, to); };
  };
  Tensor out = tape->output(x.sizes());
  tape->add(out, {x}, drop(tape->read(x), floats(out)),
            [=](const float* d_out) { return drop(d_out, tape->gradient(x)); });
  return out;
}

Tensor corrupt(const Tensor& x, Corruption corruption, const Tensor& indices, int64_t first_copy) {
  if (!corruption.any()) return x;
  Tape* tape = Tape::current();
  if (tape == nullptr) {
    Tensor changed = x;
    if (corruption.sigma > 0) changed = changed.add(at::randn_like(x), corruption.sigma);
    if (corruption.mask_rate > 0) changed = changed * (at::rand_like(x) >= corruption.mask_rate);
    return indices.defined() ? at::where((indices >= first_copy).view({-1, 1, 1}), changed, x)
                             : changed;
  }
  TORCH_CHECK(!tape->needs_gradient(x), "corrupt() passes no gradient");
  const int64_t batch = x.size(0);
  const int64_t size = x.numel() / batch;
  const int64_t* at = indices.defined() ? indices.data_ptr<int64_t>() : nullptr;
  Tensor out = tape->output(x.sizes());
  tape->add(out, {}, [=, in = tape->read(x), seed = tape->new_seed(), to = floats(out)] {
    kernels::corrupt(batch * size, in, corruption.sigma,
                     {static_cast<float>(corruption.mask_rate), *seed}, to);
    for (int64_t i = 0; at != nullptr && i < batch; ++i) {
      if (at[i] < first_copy) std::copy_n(in + i * size, size, to + i * size);
    }
  });
  return out;
}

Tensor add(const Tensor& a, const Tensor& b) {
  Tape* tape = Tape::current();
  if (tape == nullptr) return traced(a + b, Trace::Operation::kAdd, {a, b});
  const int64_t size = b.numel();
  const int64_t repeats = a.numel() / size;
  Tensor out = tape->output(a.sizes());
  const auto forward = [=, first = tape->read(a), second = tape->read(b), to = floats(out)] {
    for (int64_t at = 0; at < repeats * size; at += size)
      kernels::add(size, first + at, second, to + at);
  };
  tape->add(out, {a, b}, forward, [=](const float* d_out) {
    return
        [=, d_a = tape->gradient(a), d_b = tape->needs_gradient(b) ? tape->gradient(b) : nullptr] {
          std::copy_n(d_out, repeats * size, d_a);
          if (d_b == nullptr) return;
          std::copy_n(d_out, size, d_b);
          kernels::add_rows(repeats - 1, size, d_out + size, 1, d_b);
        };
  });
  if (const Expansion* known = tape->expansion_of(a); known != nullptr && b.dim() < a.dim())
    tape->note_expansion(out, known->plus(b));
  return out;
}

Tensor mean_over_time(const Tensor& x) {
  const int64_t time = x.size(1);
  if (time == 1) return x.flatten(1);
  Tape* tape = Tape::current();
  if (tape == nullptr) return traced(x.mean(1), Trace::Operation::kMeanOverTime, {x});
  const int64_t batch = x.size(0);
  const int64_t width = x.size(2);
  const float share = 1.F / time;
  Tensor out = tape->output({batch, width});
  const auto forward = [=, in = tape->read(x), to = floats(out)] {
    std::fill_n(to, batch * width, 0.F);
    for (int64_t i = 0; i < batch; ++i)
      kernels::add_rows(time, width, in + i * time * width, share, to + i * width);
  };
  tape->add(out, {x}, forward, [=](const float* d_out) {
    return [=, d_x = tape->gradient(x)] {
      for (int64_t i = 0; i < batch; ++i)
        kernels::repeat_row(time, width, d_out + i * width, share, d_x + i * time * width);
    };
  });
  return out;
}

Tensor pool(const Tensor& x, const Tensor& scores) {
  Tape* tape = Tape::current();
  if (tape == nullptr)
    return traced((x * scores.softmax(1)).sum(1), Trace::Operation::kPool, {x, scores});
  const int64_t batch = x.size(0);
  const int64_t time = x.size(1);
  const int64_t width = x.size(2);
  const float* in = tape->read(x);
  float* weights = tape->room(x.numel());
  Tensor out = tape->output({batch, width});
  float* pooled = floats(out);
  const auto forward = [=, given = tape->read(scores)] {
    for (int64_t i = 0, at = 0; i < batch; ++i, at += time * width)
      kernels::pool(time, width, in + at, given + at, weights + at, pooled + i * width);
  };
  tape->add(out, {x, scores}, forward, [=](const float* d_out) {
    return [=, d_x = tape->gradient(x), d_scores = tape->gradient(scores)] {
      for (int64_t i = 0, at = 0; i < batch; ++i, at += time * width) {
        kernels::pool_backward(time, width, in + at, weights + at, pooled + i * width,
                               d_out + i * width, d_x + at, d_scores + at);
      }
    };
  });
  return out;
}

Tensor gate(const Tensor& x, const Tensor& logits) {
  Tape* tape = Tape::current();
  if (tape == nullptr)
    return traced(x * at::sigmoid(logits).unsqueeze(1), Trace::Operation::kGate, {x, logits});
  const int64_t batch = x.size(0);
  const int64_t time = x.size(1);
  const int64_t width = x.size(2);
  const float* in = tape->read(x);
  float* gates = tape->room(batch * width);
  const auto apply = [=](const float* from, float* to) {
    for (int64_t i = 0, at = 0; i < batch; ++i, at += time * width) {
      kernels::scale_columns(time, width, from + at, gates + i * width, false, to + at);
    }
  };
  Tensor out = tape->output(x.sizes());
  const auto forward = [=, given = tape->read(logits), to = floats(out)] {
    kernels::sigmoid(batch * width, given, gates);
    apply(in, to);
  };
  tape->add(out, {x, logits}, forward, [=](const float* d_out) {
    return [=, d_x = tape->gradient(x), d_logits = tape->gradient(logits)] {
      apply(d_out, d_x);
      std::fill_n(d_logits, batch * width, 0.F);
      for (int64_t i = 0, at = 0; i < batch; ++i, at += time * width) {
        kernels::add_row_products(time, width, d_out + at, in + at, d_logits + i * width);
      }
      kernels::sigmoid_backward(batch * width, gates, d_logits);
    };
  });
  return out;
}

}  // namespace batteryrul::nn
