#include "batteryrul/kernels/attention.h"

#include <cmath>

#include "batteryrul/kernels/matrix.h"
#include "batteryrul/kernels/parallel.h"
#include "scratch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "attention.cpp"
#include <hwy/foreach_target.h>

#include "simd.h"

HWY_BEFORE_NAMESPACE();
namespace batteryrul::kernels::HWY_NAMESPACE {

// Scores are [key, query]: each lane holds a query, so the softmax needs no sum across lanes.
void softmax_over_keys(int64_t time, float scale, bool causal, const float* scores, int64_t step,
                       float* weights) {
  for_vectors(0, time, [&](int64_t query, auto lanes) BATTERYRUL_INLINE {
    const Vector queries = hn::Iota(kFloats, static_cast<float>(causal ? query : time));
    const auto score = [&](int64_t key) BATTERYRUL_INLINE {
      return hn::IfThenElse(queries < all(static_cast<float>(key)), all(-INFINITY),
                            hn::LoadU(kFloats, scores + key * step + query));
    };
    Vector largest = score(0);
    for (int64_t key = 1; key < time; ++key) largest = hn::Max(largest, score(key));
    Vector sum = all(0);
    for (int64_t key = 0; key < time; ++key) {
      const Vector below = score(key) - largest;
      const Vector weight =
          hn::IfThenZeroElse(below == all(-INFINITY), exp_negative(below * all(scale)));
      sum += weight;
      lanes.store(weight, weights + key * time + query);
    }
    const Vector share = all(1) / sum;
    for (float* at = weights + query; at < weights + time * time; at += time) {
      lanes.store(lanes.load(at) * share, at);
    }
  });
}

/// Turns the gradient of the weights into that of the scores.
void softmax_over_keys_backward(int64_t time, float scale, const float* weights, float* gradient,
                                int64_t step) {
  for_vectors(0, time, [&](int64_t query, auto lanes) BATTERYRUL_INLINE {
    Vector expected = all(0);
    for (int64_t key = 0; key < time; ++key) {
      expected = hn::MulAdd(lanes.load(weights + key * time + query),
                            hn::LoadU(kFloats, gradient + key * step + query), expected);
    }
    for (int64_t key = 0; key < time; ++key) {
      float* at = gradient + key * step + query;
      hn::StoreU(lanes.load(weights + key * time + query) * (hn::LoadU(kFloats, at) - expected) *
                     all(scale),
                 kFloats, at);
    }
  });
}

}  // namespace batteryrul::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace batteryrul::kernels {

HWY_EXPORT(softmax_over_keys);
HWY_EXPORT(softmax_over_keys_backward);

namespace {

/// One head of one window: where its parts lie, and room for its scores in rows of whole vectors.
struct Head {
  int64_t query_at;
  int64_t key_at;
  int64_t value_at;
  float* weights;
  float* scores;
  int64_t score_step;
};

template <typename Body>
void for_heads(const Attention& a, const Body& body) {
  const int64_t width = a.heads * a.head_width;
  const int64_t step = (a.time + 15) / 16 * 16;
  const int64_t work = a.batch * a.heads * a.time * step * (2 * a.head_width + 96);
  thread_local Scratch scratch;
  float* scores = scratch.reserve(parts_for(work) * a.time * step);
  parallel_for(a.batch, 1, work, [&](int64_t begin, int64_t end, int part) {
    float* own_scores = scores + part * a.time * step;
    std::fill_n(own_scores, a.time * step, 0.F);
    for (int64_t window = begin; window < end; ++window) {
      for (int64_t head = 0; head < a.heads; ++head) {
        const int64_t query_at = window * a.time * 2 * width + head * a.head_width;
        body(Head{query_at, query_at + width, window * a.time * width + head * a.head_width,
                  a.weights + (window * a.heads + head) * a.time * a.time, own_scores, step});
      }
    }
  });
}

float score_scale(const Attention& a) {
  return 1 / std::sqrt(static_cast<float>(a.head_width));
}

}  // namespace

void attend(const Attention& a, float* out) {
  const int64_t width = a.heads * a.head_width;
  const float scale = score_scale(a);
  for_heads(a, [&](const Head& head) {
    const Matrix query{a.query_key + head.query_at, 2 * width};
    const Matrix key{a.query_key + head.key_at, 2 * width};
    multiply({a.time, a.time, a.head_width, key, query.transposed(), head.scores, head.score_step});
    HWY_DYNAMIC_DISPATCH(softmax_over_keys)
    (a.time, scale, a.causal, head.scores, head.score_step, head.weights);
    multiply({a.time, a.head_width, a.time, Matrix{head.weights, a.time}.transposed(),
              Matrix{a.value + head.value_at, width}, out + head.value_at, width});
  });
}

void attend_backward(const Attention& a, const float* d_out, float* d_query_key, float* d_value) {
  const int64_t width = a.heads * a.head_width;
  const float scale = score_scale(a);
  for_heads(a, [&](const Head& head) {
    const Matrix d_head{d_out + head.value_at, width};
    const Matrix d_scores{head.scores, head.score_step};
    multiply({a.time, a.head_width, a.time, Matrix{head.weights, a.time}, d_head,
              d_value + head.value_at, width});
    multiply({a.time, a.time, a.head_width, Matrix{a.value + head.value_at, width},
              d_head.transposed(), head.scores, head.score_step});
    HWY_DYNAMIC_DISPATCH(softmax_over_keys_backward)
    (a.time, scale, head.weights, head.scores, head.score_step);
    multiply({a.time, a.head_width, a.time, d_scores.transposed(),
              Matrix{a.query_key + head.key_at, 2 * width}, d_query_key + head.query_at,
              2 * width});
    multiply({a.time, a.head_width, a.time, d_scores,
              Matrix{a.query_key + head.query_at, 2 * width}, d_query_key + head.key_at,
              2 * width});
  });
}

}  // namespace batteryrul::kernels
#endif
