#include "batteryrul/kernels/attention.h"

#include <cmath>

#include "attention_head.h"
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

/// Of a score that lies so far below the largest, before the weights are made to sum to 1.
HWY_INLINE Vector weight_of(Vector below, float scale) {
  return hn::IfThenZeroElse(below == all(-INFINITY), exp_negative(below * all(scale)));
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
      const Vector weight = weight_of(score(key) - largest, scale);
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

void attend_narrow(const Attention& given, const Head& given_head, float scale) {
  const Attention a = given;
  const Head head = given_head;
  const int64_t width = a.heads * kNarrowWidth;
  for_queries(a.time, a.causal, [&](int64_t query, int64_t keys, auto lanes) BATTERYRUL_INLINE {
    Narrow columns;
    columns.load(head.turned.data + query, head.step);
    Vector largest = all(-INFINITY);
    for (int64_t key = 0; key < keys; ++key) {
      Vector score = columns.dot(a.query_key + head.key_at + key * 2 * width);
      if (a.causal && key > query)
        score = hn::IfThenElse(hn::FirstN(kFloats, key - query), all(-INFINITY), score);
      largest = hn::Max(largest, score);
      hn::StoreU(score, kFloats, head.scores + key * kLanes);
    }
    columns.clear();
    Vector sum = all(0);
    for (int64_t key = 0; key < keys; ++key) {
      const Vector weight =
          weight_of(hn::LoadU(kFloats, head.scores + key * kLanes) - largest, scale);
      sum += weight;
      hn::StoreU(weight, kFloats, head.scores + key * kLanes);
      columns.add(a.value + head.value_at + key * width, weight);
    }
    const Vector share = all(1) / sum;
    columns.for_each([&](Vector& column, int /*d*/) BATTERYRUL_INLINE { column *= share; });
    columns.store(head.to_turn_back + query, head.step);
    for (int64_t key = 0; key < a.time; ++key) {
      lanes.store(key < keys ? hn::LoadU(kFloats, head.scores + key * kLanes) * share : all(0),
                  head.weights + key * a.time + query);
    }
  });
}

/// The gradients of the keys and the values sum over queries, so here the lanes are a head's width.
HWY_INLINE void sum_over_queries(const Attention& a, const Head& head, const float* d_out,
                                 float* d_query_key, float* d_value) {
  const hn::CappedTag<float, kNarrowWidth> row;
  const int64_t width = a.heads * kNarrowWidth;
  for (size_t d = 0; d < kNarrowWidth; d += hn::Lanes(row)) {
    for (int64_t key = 0; key < a.time; key += kKeysAtOnce) {
      key = std::min(key, a.time - kKeysAtOnce);
      hn::Vec<decltype(row)> of_keys[kKeysAtOnce];
      hn::Vec<decltype(row)> of_values[kKeysAtOnce];
#pragma GCC unroll 4
      for (int k = 0; k < kKeysAtOnce; ++k) of_keys[k] = of_values[k] = hn::Zero(row);
      for (int64_t query = a.causal ? key : 0; query < a.time; ++query) {
        const auto asked = hn::LoadU(row, a.query_key + head.query_at + query * 2 * width + d);
        const auto d_mixed = hn::LoadU(row, d_out + head.value_at + query * width + d);
#pragma GCC unroll 4
        for (int k = 0; k < kKeysAtOnce; ++k) {
          of_keys[k] = hn::MulAdd(hn::Set(row, head.d_scores[(key + k) * head.step + query]), asked,
                                  of_keys[k]);
          of_values[k] = hn::MulAdd(hn::Set(row, head.weights[(key + k) * a.time + query]), d_mixed,
                                    of_values[k]);
        }
      }
#pragma GCC unroll 4
      for (int k = 0; k < kKeysAtOnce; ++k) {
        hn::StoreU(of_keys[k], row, d_query_key + head.key_at + (key + k) * 2 * width + d);
        hn::StoreU(of_values[k], row, d_value + head.value_at + (key + k) * width + d);
      }
    }
  }
}

void attend_narrow_backward(const Attention& given, const Head& given_head, float scale,
                            const float* d_out, float* d_query_key, float* d_value) {
  const Attention a = given;
  const Head head = given_head;
  const int64_t width = a.heads * kNarrowWidth;
  for_queries(a.time, a.causal, [&](int64_t query, int64_t keys, auto lanes) BATTERYRUL_INLINE {
    Narrow columns;
    columns.load(head.turned.data + query, head.step);
    Vector expected = all(0);
    for (int64_t key = 0; key < keys; ++key) {
      const Vector d_weight = columns.dot(a.value + head.value_at + key * width);
      expected = hn::MulAdd(lanes.load(head.weights + key * a.time + query), d_weight, expected);
      hn::StoreU(d_weight, kFloats, head.scores + key * kLanes);
    }
    columns.clear();
    for (int64_t key = 0; key < keys; ++key) {
      const Vector d_score = lanes.load(head.weights + key * a.time + query) *
                             (hn::LoadU(kFloats, head.scores + key * kLanes) - expected) *
                             all(scale);
      hn::StoreU(d_score, kFloats, head.d_scores + key * head.step + query);
      columns.add(a.query_key + head.key_at + key * 2 * width, d_score);
    }
    columns.store(head.to_turn_back + query, head.step);
  });
  sum_over_queries(a, head, d_out, d_query_key, d_value);
}

}  // namespace batteryrul::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace batteryrul::kernels {

HWY_EXPORT(softmax_over_keys);
HWY_EXPORT(softmax_over_keys_backward);
HWY_EXPORT(attend_narrow);
HWY_EXPORT(attend_narrow_backward);

namespace {

/// `rows` is [batch, time, row_step], and starts with a value for each head's each dimension. So
/// does `back`, if it is given.
template <typename Body>
void for_heads(const Attention& a, const float* rows, int64_t row_step, float* back,
               int64_t back_step, const Body& body) {
  const int64_t width = a.heads * a.head_width;
  const int64_t step = (a.time + 15) / 16 * 16;
  const int64_t work = a.batch * a.heads * a.time * step * (2 * a.head_width + 32);
  const int64_t per_part = 2 * (a.time + width) * step;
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
                  turned + (width + head * a.head_width) * step,
                  scores,
                  scores + a.time * step});
      }
      if (back != nullptr)
        transpose(width, a.time, turned + width * step, step, back + window * a.time * back_step,
                  back_step);
    }
  });
}

/// As matrix products, such heads would be mostly overhead.
bool is_narrow(const Attention& a) {
  return a.head_width == kNarrowWidth && a.time >= kKeysAtOnce;
}

float score_scale(const Attention& a) {
  return 1 / std::sqrt(static_cast<float>(a.head_width));
}

}  // namespace

void attend(const Attention& a, float* out) {
  const int64_t width = a.heads * a.head_width;
  const float scale = score_scale(a);
  if (is_narrow(a)) {
    return for_heads(a, a.query_key, 2 * width, out, width, [&](const Head& head) {
      HWY_DYNAMIC_DISPATCH(attend_narrow)(a, head, scale);
    });
  }
  for_heads(a, a.query_key, 2 * width, nullptr, 0, [&](const Head& head) {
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
  if (is_narrow(a)) {
    return for_heads(a, d_out, width, d_query_key, 2 * width, [&](const Head& head) {
      HWY_DYNAMIC_DISPATCH(attend_narrow_backward)(a, head, scale, d_out, d_query_key, d_value);
    });
  }
  for_heads(a, d_out, width, nullptr, 0, [&](const Head& head) {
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
