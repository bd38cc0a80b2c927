#pragma once

#include "batteryrul/kernels/feed_forward.h"

namespace batteryrul::kernels {

/// How many floats narrow_forward() may keep.
int64_t kept_by_narrow_forward(const FeedForward& f);

/// For rows no wider than kNarrowWidth. Neighbouring rows are alike, so many hidden units fire for
/// no row of a vector; all later work skips those. `kept` is null if no backward pass follows.
void narrow_forward(const FeedForward& f, float* out, float* kept);

void narrow_backward(const FeedForward& f, const float* kept, const float* d_out,
                     const FeedForwardGradients& gradients);

}  // namespace batteryrul::kernels
