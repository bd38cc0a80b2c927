#include "batteryrul/kernels/feed_forward.h"

#include "batteryrul/kernels/elementwise.h"
#include "batteryrul/kernels/matrix.h"
#include "batteryrul/kernels/parallel.h"
#include "scratch.h"

namespace batteryrul::kernels {
namespace {

constexpr int64_t kBlockRows = 24;

int64_t work_of(const FeedForward& f) {
  return 2 * f.rows * f.width * f.hidden;
}

/// Rows of hidden values are a cache line longer than needed, so that they fall into different
/// sets.
int64_t hidden_step(const FeedForward& f) {
  return (f.hidden + 15) / 16 * 16 + 16;
}

/// The first weight as [width, hidden], so that every product runs along the hidden layer.
Matrix wide_in_weight(const FeedForward& f, float* room) {
  transpose(f.hidden, f.width, f.in_weight, f.width, room, hidden_step(f));
  return {room, hidden_step(f)};
}

void compute_hidden(const FeedForward& f, Matrix in_weight, int64_t row, int64_t rows,
                    float* hidden) {
  multiply({.m = rows,
            .n = f.hidden,
            .k = f.width,
            .a = {f.x + row * f.width, f.width},
            .b = in_weight,
            .c = hidden,
            .c_step = hidden_step(f),
            .bias = f.in_bias,
            .relu = true});
}

}  // namespace

void feed_forward(const FeedForward& f, float* out) {
  const int64_t step = hidden_step(f);
  const int64_t per_part = (f.width + kBlockRows) * step;
  thread_local Scratch scratch;
  float* room = scratch.reserve(parts_for(work_of(f)) * per_part);
  parallel_for(f.rows, 2, work_of(f), [&](int64_t begin, int64_t end, int part) {
    float* hidden = room + part * per_part;
    const Matrix in_weight = wide_in_weight(f, hidden + kBlockRows * step);
    for (int64_t row = begin; row < end; row += kBlockRows) {
      const int64_t rows = std::min(kBlockRows, end - row);
      compute_hidden(f, in_weight, row, rows, hidden);
      multiply({.m = rows,
                .n = f.width,
                .k = f.hidden,
                .a = {hidden, step},
                .b = Matrix{f.out_weight, f.hidden}.transposed(),
                .c = out + row * f.width,
                .c_step = f.width,
                .bias = f.out_bias});
    }
  });
}

void feed_forward_backward(const FeedForward& f, const float* d_out,
                           const FeedForwardGradients& gradients) {
  const int64_t step = hidden_step(f);
  // Each part sums its own gradients: the two weights, wide, and then the first bias.
  const int64_t sums_size = (2 * f.width + 1) * step;
  const int64_t per_part = sums_size + (f.width + kBlockRows) * step;
  const int parts = parts_for(work_of(f));
  thread_local Scratch scratch;
  float* room = scratch.reserve(parts * per_part);
  for (int part = 0; part < parts; ++part) std::fill_n(room + part * per_part, sums_size, 0.F);

  parallel_for(f.rows, 2, work_of(f), [&](int64_t begin, int64_t end, int part) {
    float* sums = room + part * per_part;
    float* hidden = sums + sums_size;
    const Matrix in_weight = wide_in_weight(f, hidden + kBlockRows * step);
    std::fill_n(hidden, kBlockRows * step, 0.F);
    for (int64_t row = begin; row < end; row += kBlockRows) {
      const int64_t rows = std::min(kBlockRows, end - row);
      const Matrix x{f.x + row * f.width, f.width};
      const Matrix d{d_out + row * f.width, f.width};
      compute_hidden(f, in_weight, row, rows, hidden);
      multiply({f.width,
                f.hidden,
                rows,
                d.transposed(),
                {hidden, step},
                sums + f.width * step,
                step,
                true});
      // From here on, `hidden` holds its own gradient.
      multiply({.m = rows,
                .n = f.hidden,
                .k = f.width,
                .a = d,
                .b = {f.out_weight, f.hidden},
                .c = hidden,
                .c_step = step,
                .gate = hidden});
      multiply({f.width, f.hidden, rows, x.transposed(), {hidden, step}, sums, step, true});
      add_rows(rows, step, hidden, 1, sums + 2 * f.width * step);
      multiply({rows,
                f.width,
                f.hidden,
                {hidden, step},
                in_weight.transposed(),
                gradients.x + row * f.width,
                f.width});
    }
  });

  for (int part = 1; part < parts; ++part) add(sums_size, room, room + part * per_part, room);
  float* narrow = room + sums_size;
  transpose(f.width, f.hidden, room, step, narrow, f.width);
  add(f.hidden * f.width, gradients.in_weight, narrow, gradients.in_weight);
  for (int64_t row = 0; row < f.width; ++row) {
    float* sum = gradients.out_weight + row * f.hidden;
    add(f.hidden, sum, room + (f.width + row) * step, sum);
  }
  add(f.hidden, gradients.in_bias, room + 2 * f.width * step, gradients.in_bias);
  add_rows(f.rows, f.width, d_out, 1, gradients.out_bias);
}

}  // namespace batteryrul::kernels
