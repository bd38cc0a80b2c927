#include "batteryrul/kernels/feed_forward.h"

#include <algorithm>

#include "batteryrul/kernels/elementwise.h"
#include "batteryrul/kernels/matrix.h"
#include "narrow_feed_forward.h"
#include "narrow_width.h"
#include "scratch.h"

namespace batteryrul::kernels {
namespace {

float* wide_hidden(const FeedForward& f) {
  thread_local Scratch scratch;
  float* hidden = scratch.reserve(f.rows * f.hidden);
  multiply({f.rows,
            f.hidden,
            f.width,
            {f.x, f.width},
            Matrix{f.in_weight, f.width}.transposed(),
            hidden,
            f.hidden,
            false,
            f.in_bias,
            true});
  return hidden;
}

void wide_backward(const FeedForward& f, Matrix d_out, const FeedForwardGradients& gradients) {
  float* room = wide_hidden(f);
  const Matrix hidden{room, f.hidden};
  multiply({f.width, f.hidden, f.rows, d_out.transposed(), hidden, gradients.out_weight, f.hidden,
            true});
  // From here on, `hidden` holds its own gradient.
  multiply({f.rows,
            f.hidden,
            f.width,
            d_out,
            {f.out_weight, f.hidden},
            room,
            f.hidden,
            false,
            nullptr,
            false,
            room});
  multiply({f.hidden,
            f.width,
            f.rows,
            hidden.transposed(),
            {f.x, f.width},
            gradients.in_weight,
            f.width,
            true});
  multiply({f.rows, f.width, f.hidden, hidden, {f.in_weight, f.width}, gradients.x, f.width});
  add_rows(f.rows, f.hidden, room, 1, gradients.in_bias);
  add_rows(f.rows, f.width, d_out.data, 1, gradients.out_bias);
}

}  // namespace

void feed_forward(const FeedForward& f, float* out) {
  if (f.width <= kNarrowWidth) return narrow_forward(f, out, nullptr);
  multiply({.m = f.rows,
            .n = f.width,
            .k = f.hidden,
            .a = {wide_hidden(f), f.hidden},
            .b = Matrix{f.out_weight, f.hidden}.transposed(),
            .c = out,
            .c_step = f.width,
            .bias = f.out_bias});
}

void feed_forward_backward(const FeedForward& f, const float* d_out,
                           const FeedForwardGradients& gradients) {
  if (f.width > kNarrowWidth) return wide_backward(f, {d_out, f.width}, gradients);
  constexpr int64_t kRowsAtOnce = 1024;
  thread_local Scratch scratch;
  for (int64_t row = 0; row < f.rows; row += kRowsAtOnce) {
    FeedForward part = f;
    part.rows = std::min(kRowsAtOnce, f.rows - row);
    part.x += row * f.width;
    FeedForwardGradients of_part = gradients;
    of_part.x += row * f.width;
    float* kept = scratch.reserve(kept_by_narrow_forward(part) + part.rows * f.width);
    narrow_forward(part, kept + kept_by_narrow_forward(part), kept);
    narrow_backward(part, kept, d_out + row * f.width, of_part);
  }
}

}  // namespace batteryrul::kernels
