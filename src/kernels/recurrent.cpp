#include "batteryrul/kernels/recurrent.h"

#include "batteryrul/kernels/elementwise.h"
#include "batteryrul/kernels/matrix.h"
#include "batteryrul/kernels/parallel.h"
#include "scratch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "recurrent.cpp"
#include <hwy/foreach_target.h>

#include "simd.h"

HWY_BEFORE_NAMESPACE();
namespace batteryrul::kernels::HWY_NAMESPACE {

HWY_INLINE Vector squash(Vector x) {
  return hn::MulSub(logistic(x + x), all(2), all(1));
}

// `row` counts the steps of all windows. Each pass does little, so that the processor overlaps
// the long chains of several vectors.
void lstm_step(const Recurrence& r, int64_t row, float* state) {
  const int64_t width = r.width;
  const float* given = r.from_input + row * 4 * width;
  float* gates = r.gates + row * 4 * width;
  float* cell = r.memory + row * width;
  const bool is_first = row % r.time == 0;
  for (int64_t gate = 0; gate < 4; ++gate) {
    for_vectors(gate * width, (gate + 1) * width, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
      const Vector sum = lanes.load(given + i) + lanes.load(gates + i);
      lanes.store(gate == 2 ? squash(sum) : logistic(sum), gates + i);
    });
  }
  for_vectors(0, width, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
    const auto gate = [&](int64_t k)
                          BATTERYRUL_INLINE { return lanes.load(gates + k * width + i); };
    const Vector former = is_first ? all(0) : lanes.load(cell - width + i);
    const Vector now = hn::MulAdd(gate(1), former, gate(0) * gate(2));
    lanes.store(now, cell + i);
    lanes.store(gate(3) * squash(now), state + i);
  });
}

/// `d_cell` comes from the step after, and is left for the one before.
void lstm_step_backward(const Recurrence& r, int64_t row, const float* d_state, float* d_cell,
                        float* d_given) {
  const int64_t width = r.width;
  float* gates = r.gates + row * 4 * width;
  const float* cell = r.memory + row * width;
  const bool is_first = row % r.time == 0;
  for_vectors(0, width, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
    const Vector input = lanes.load(gates + i);
    const Vector forget = lanes.load(gates + width + i);
    const Vector candidate = lanes.load(gates + 2 * width + i);
    const Vector output = lanes.load(gates + 3 * width + i);
    const Vector shown = squash(lanes.load(cell + i));
    const Vector d = lanes.load(d_state + i) * output;
    const Vector d_now = hn::MulAdd(d, all(1) - shown * shown, lanes.load(d_cell + i));
    const Vector former = is_first ? all(0) : lanes.load(cell - width + i);
    lanes.store(d_now * forget, d_cell + i);
    const auto put = [&](int64_t gate, Vector gradient) BATTERYRUL_INLINE {
      lanes.store(gradient, gates + gate * width + i);
      lanes.store(gradient, d_given + gate * width + i);
    };
    put(0, d_now * candidate * input * (all(1) - input));
    put(1, d_now * former * forget * (all(1) - forget));
    put(2, d_now * input * (all(1) - candidate * candidate));
    put(3, d * shown * (all(1) - output));
  });
}

void gru_step(const Recurrence& r, int64_t row, float* state) {
  const int64_t width = r.width;
  const float* given = r.from_input + row * 3 * width;
  float* gates = r.gates + row * 3 * width;
  float* candidates = r.memory + row * width;
  const float* former = r.former_states + row * width;
  for_vectors(0, 2 * width, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
    lanes.store(logistic(lanes.load(given + i) + lanes.load(gates + i)), gates + i);
  });
  for_vectors(0, width, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
    const auto gate = [&](int64_t k)
                          BATTERYRUL_INLINE { return lanes.load(gates + k * width + i); };
    const Vector candidate =
        squash(hn::MulAdd(gate(0), gate(2), lanes.load(given + 2 * width + i)));
    lanes.store(candidate, candidates + i);
    lanes.store(hn::MulAdd(gate(1), lanes.load(former + i) - candidate, candidate), state + i);
  });
}

/// `d_kept` is the gradient through the share of a state that the next step keeps.
void gru_step_backward(const Recurrence& r, int64_t row, const float* d_state, float* d_kept,
                       float* d_given) {
  const int64_t width = r.width;
  float* gates = r.gates + row * 3 * width;
  const float* candidates = r.memory + row * width;
  const float* former = r.former_states + row * width;
  for_vectors(0, width, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
    const Vector reset = lanes.load(gates + i);
    const Vector keep = lanes.load(gates + width + i);
    const Vector recalled = lanes.load(gates + 2 * width + i);
    const Vector candidate = lanes.load(candidates + i);
    const Vector d = lanes.load(d_state + i) + lanes.load(d_kept + i);
    lanes.store(d * keep, d_kept + i);
    const Vector d_new = d * (all(1) - keep) * (all(1) - candidate * candidate);
    const Vector d_reset = d_new * recalled * reset * (all(1) - reset);
    const Vector d_keep = d * (lanes.load(former + i) - candidate) * keep * (all(1) - keep);
    for (float* to : {gates, d_given}) {
      lanes.store(d_reset, to + i);
      lanes.store(d_keep, to + width + i);
    }
    lanes.store(d_new * reset, gates + 2 * width + i);
    lanes.store(d_new, d_given + 2 * width + i);
  });
}

void advance(const Recurrence& r, int64_t row, float* state) {
  (r.is_lstm ? lstm_step : gru_step)(r, row, state);
}

void retreat(const Recurrence& r, int64_t row, const float* d_state, float* carried,
             float* d_given) {
  (r.is_lstm ? lstm_step_backward : gru_step_backward)(r, row, d_state, carried, d_given);
}

}  // namespace batteryrul::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace batteryrul::kernels {

HWY_EXPORT(advance);
HWY_EXPORT(retreat);

namespace {

/// Windows do not depend on each other, so each thread takes some through all their steps.
template <typename Body>
void for_windows(const Recurrence& r, const Body& body) {
  parallel_for(r.batch, 2, r.batch * r.time * r.gate_width() * (r.width + 32), body);
}

}  // namespace

void recur(const Recurrence& r, float* states) {
  const int64_t gates = r.gate_width();
  thread_local Scratch scratch;
  // A cache line more, so that the rows fall into different sets.
  const int64_t weight_step = gates + 16;
  float* weight = scratch.reserve(r.width * weight_step);
  transpose(gates, r.width, r.weight, r.width, weight, weight_step);
  for_windows(r, [&](int64_t begin, int64_t end, int /*part*/) {
    for (int64_t window = begin; window < end; ++window) {
      std::fill_n(r.former_states + window * r.time * r.width, r.width, 0.F);
      std::copy_n(r.bias, gates, r.gates + window * r.time * gates);
    }
    for (int64_t step = 0; step < r.time; ++step) {
      const int64_t first = begin * r.time + step;
      if (step > 0) {
        multiply({.m = end - begin,
                  .n = gates,
                  .k = r.width,
                  .a = {r.former_states + first * r.width, r.time * r.width},
                  .b = {weight, weight_step},
                  .c = r.gates + first * gates,
                  .c_step = r.time * gates,
                  .bias = r.bias});
      }
      for (int64_t row = first; row < end * r.time; row += r.time) {
        float* state = states + row * r.width;
        HWY_DYNAMIC_DISPATCH(advance)(r, row, state);
        if (step + 1 < r.time) std::copy_n(state, r.width, r.former_states + (row + 1) * r.width);
      }
    }
  });
}

void recur_backward(const Recurrence& r, float* d_states, float* d_from_input, float* d_weight,
                    float* d_bias) {
  const int64_t gates = r.gate_width();
  thread_local Scratch scratch;
  float* carried = scratch.reserve(r.batch * r.width);
  std::fill_n(carried, r.batch * r.width, 0.F);
  for_windows(r, [&](int64_t begin, int64_t end, int /*part*/) {
    for (int64_t step = r.time - 1; step >= 0; --step) {
      for (int64_t window = begin; window < end; ++window) {
        const int64_t row = window * r.time + step;
        HWY_DYNAMIC_DISPATCH(retreat)
        (r, row, d_states + row * r.width, carried + window * r.width, d_from_input + row * gates);
      }
      if (step == 0) break;
      const int64_t first = begin * r.time + step;
      multiply({.m = end - begin,
                .n = r.width,
                .k = gates,
                .a = {r.gates + first * gates, r.time * gates},
                .b = {r.weight, r.width},
                .c = d_states + (first - 1) * r.width,
                .c_step = r.time * r.width,
                .accumulate = true});
    }
  });
  const int64_t rows = r.batch * r.time;
  multiply({gates, r.width, rows, Matrix{r.gates, gates}.transposed(),
            Matrix{r.former_states, r.width}, d_weight, r.width, true});
  add_rows(rows, gates, r.gates, 1, d_bias);
}

}  // namespace batteryrul::kernels
#endif
