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

/// Calls body(first query, how many keys it and its neighbours see, lanes) for each vector of
/// queries. The last overlaps the one before it, as whole vectors are quicker.
template <typename Body>
HWY_INLINE void for_queries(int64_t time, bool causal, const Body& body) {
  if (time < kLanes) return body(0, time, Tail{time});
  for (int64_t query = 0; query < time; query += kLanes) {
    query = std::min(query, time - kLanes);
    body(query, causal ? query + kLanes : time, Whole{});
  }
}

// Scores are [key, query]: each lane holds a query, so the softmax needs no sum across lanes.
void softmax_over_keys(int64_t time, float scale, bool causal, float* scores, int64_t step,
                       float* weights) {
  for (int64_t key = 1; causal && key < time; ++key) {
    for (int64_t query = std::max<int64_t>(key - kLanes, 0) / kLanes * kLanes; query < key;
         query += kLanes) {
      float* at = scores + key * step + query;
      const auto is_hidden = hn::FirstN(kFloats, std::min(key - query, kLanes));
      hn::StoreU(hn::IfThenElse(is_hidden, all(-INFINITY), hn::LoadU(kFloats, at)), kFloats, at);
    }
  }
  for_queries(time, causal, [&](int64_t query, int64_t keys, auto lanes) BATTERYRUL_INLINE {
    const auto score = [&](int64_t key) BATTERYRUL_INLINE {
      return hn::LoadU(kFloats, scores + key * step + query);
    };
    Vector largest = score(0);
    for (int64_t key = 1; key < keys; ++key) largest = hn::Max(largest, score(key));
    Vector sum = all(0);
    float* const first = weights + query;
    for (int64_t key = 0; key < keys; ++key) {
      const Vector below = score(key) - largest;
      const Vector weight =
          hn::IfThenZeroElse(below == all(-INFINITY), exp_negative(below * all(scale)));
      sum += weight;
      lanes.store(weight, first + key * time);
    }
    const Vector share = all(1) / sum;
    for (int64_t key = 0; key < keys; ++key)
      lanes.store(lanes.load(first + key * time) * share, first + key * time);
    for (int64_t key = keys; key < time; ++key) lanes.store(all(0), first + key * time);
  });
}

/// From the gradient of the weights to that of the scores, both with rows of `step`.
void softmax_over_keys_backward(int64_t time, float scale, bool causal, const float* weights,
                                const float* d_weights, float* d_scores, int64_t step) {
  for_queries(time, causal, [&](int64_t query, int64_t keys, auto lanes) BATTERYRUL_INLINE {
    const auto weight = [&](int64_t key)
                            BATTERYRUL_INLINE { return lanes.load(weights + key * time + query); };
    const auto d_weight = [&](int64_t key) BATTERYRUL_INLINE {
      return hn::LoadU(kFloats, d_weights + key * step + query);
    };
    Vector expected = all(0);
    for (int64_t key = 0; key < keys; ++key) expected += weight(key) * d_weight(key);
    for (int64_t key = 0; key < keys; ++key) {
      hn::StoreU(weight(key) * (d_weight(key) - expected) * all(scale), kFloats,
                 d_scores + key * step + query);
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

/// One head of one window: where its parts lie, and room with rows of whole vectors.
struct Head {
  int64_t query_at;
  int64_t key_at;
  int64_t value_at;
  float* weights;
  int64_t step;
  /// The head's part of what for_heads() was given to turn: [head_width, step].
  Matrix turned;
  /// Each [time, step]. What a causal query cannot see stays zero in the second.
  float* scores;
  float* d_scores;
};

/// `rows` is [batch, time, row_step], and starts with a value for each head's each dimension.
template <typename Body>
void for_heads(const Attention& a, const float* rows, int64_t row_step, const Body& body) {
  const int64_t width = a.heads * a.head_width;
  const int64_t step = (a.time + 15) / 16 * 16;
  const int64_t work = a.batch * a.heads * a.time * step * (2 * a.head_width + 32);
  const int64_t per_part = (2 * a.time + width) * step;
  thread_local Scratch scratch;
  float* room = scratch.reserve(parts_for(work) * per_part);
  parallel_for(a.batch, 1, work, [&](int64_t begin, int64_t end, int part) {
    float* scores = room + part * per_part;
    float* turned = scores + 2 * a.time * step;
    std::fill_n(scores, per_part, 0.F);
    for (int64_t window = begin; window < end; ++window) {
      transpose(a.time, width, rows + window * a.time * row_step, row_step, turned, step);
      for (int64_t head = 0; head < a.heads; ++head) {
        const int64_t query_at = window * a.time * 2 * width + head * a.head_width;
        body(Head{query_at,
                  query_at + width,
                  window * a.time * width + head * a.head_width,
                  a.weights + (window * a.heads + head) * a.time * a.time,
                  step,
                  {turned + head * a.head_width * step, step},
                  scores,
                  scores + a.time * step});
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
  for_heads(a, a.query_key, 2 * width, [&](const Head& head) {
    const Matrix key{a.query_key + head.key_at, 2 * width};
    multiply({a.time, head.step, a.head_width, key, head.turned, head.scores, head.step});
    HWY_DYNAMIC_DISPATCH(softmax_over_keys)
    (a.time, scale, a.causal, head.scores, head.step, head.weights);
    multiply({a.time, a.head_width, a.time, Matrix{head.weights, a.time}.transposed(),
              Matrix{a.value + head.value_at, width}, out + head.value_at, width});
  });
}

void attend_backward(const Attention& a, const float* d_out, float* d_query_key, float* d_value) {
  const int64_t width = a.heads * a.head_width;
  const float scale = score_scale(a);
  for_heads(a, d_out, width, [&](const Head& head) {
    const Matrix d_scores{head.d_scores, head.step};
    multiply({a.time, a.head_width, a.time, Matrix{head.weights, a.time},
              Matrix{d_out + head.value_at, width}, d_value + head.value_at, width});
    multiply({a.time, head.step, a.head_width, Matrix{a.value + head.value_at, width}, head.turned,
              head.scores, head.step});
    HWY_DYNAMIC_DISPATCH(softmax_over_keys_backward)
    (a.time, scale, a.causal, head.weights, head.scores, head.d_scores, head.step);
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
