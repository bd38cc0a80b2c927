#include "narrow_feed_forward.h"

#include <bit>

#include "batteryrul/kernels/elementwise.h"
#include "batteryrul/kernels/matrix.h"
#include "batteryrul/kernels/parallel.h"
#include "narrow_units.h"
#include "scratch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "narrow_feed_forward.cpp"
#include <hwy/foreach_target.h>

#include "simd.h"

HWY_BEFORE_NAMESPACE();
namespace batteryrul::kernels::HWY_NAMESPACE {

// A block is as many rows as a vector has lanes. It has a vector for each unit of a tile.
constexpr int64_t kBlockSize = kNarrowWidth * kLanes;
constexpr int64_t kTileSize = kTileUnits * kLanes;
// The gradient of a unit's weights sums over rows, so there the lanes hold whole rows, interleaved.
constexpr int64_t kRowsOfAVector = kLanes > kNarrowWidth ? 2 : 1;
constexpr int kVectorsOfARow = kLanes < kNarrowWidth ? kNarrowWidth / kLanes : 1;
constexpr int64_t kSumSize = kVectorsOfARow * kLanes;

/// Calls body(unit, where its vector lies).
template <typename Body>
HWY_INLINE void for_firing(Firing firing, const Body& body) {
  for (; firing != 0; firing &= firing - 1) {
    const int64_t unit = std::countr_zero(firing);
    body(unit, unit * kLanes);
  }
}

HWY_INLINE Firing fire(const float* block, const float* units, const float* biases, float* hidden) {
  Narrow x;
  x.load(block, kLanes);
  Firing firing = 0;
  for (int64_t unit = 0; unit < kTileUnits; ++unit) {
    const Vector value = x.dot(units + unit * kUnitSize, all(biases[unit]));
    // A NaN fires, so that a diverged run shows.
    const auto is_silent = value <= all(0);
    hn::StoreU(hn::IfThenZeroElse(is_silent, value), kFloats, hidden + unit * kLanes);
    firing |= static_cast<Firing>(!hn::AllTrue(kFloats, is_silent)) << unit;
  }
  return firing;
}

/// Adds to a block each unit's `weights`, times its values.
HWY_INLINE void add_to_rows(Firing firing, const float* values, const float* weights,
                            float* block) {
  Narrow sums;
  sums.load(block, kLanes);
  for_firing(firing, [&](int64_t unit, int64_t at) BATTERYRUL_INLINE {
    sums.add(weights + unit * kUnitSize, hn::LoadU(kFloats, values + at));
  });
  sums.store(block, kLanes);
}

/// The values of as many rows as a vector holds, repeated.
HWY_INLINE Vector all_of_rows(const float* values) {
  using Rows = hwy::UnsignedFromSize<kRowsOfAVector * sizeof(float)>;
  Rows rows = 0;
  std::memcpy(&rows, values, sizeof(rows));
  return hn::BitCast(kFloats, hn::Set(hn::Repartition<Rows, Floats>(), rows));
}

/// Adds to each unit's `sums` the rows of an interleaved block, times its values.
HWY_INLINE void add_to_units(Firing firing, const float* values, const float* block, float* sums) {
  // At least two chains, as each step of one waits for the last.
  constexpr int kChains = std::max(2, kVectorsOfARow);
  Narrow rows;
  rows.load(block, kLanes);
  for_firing(firing, [&](int64_t unit, int64_t at) BATTERYRUL_INLINE {
    float* sum = sums + unit * kSumSize;
    Vector chains[kChains];
    rows.for_each([&](Vector& part, int i) BATTERYRUL_INLINE {
      const Vector factor = all_of_rows(values + at + i / kVectorsOfARow * kRowsOfAVector);
      Vector& chain = chains[i % kChains];
      if (i < kVectorsOfARow) chain = hn::LoadU(kFloats, sum + i * kLanes);
      const bool starts_empty = kVectorsOfARow == 1 && i == 1;
      chain = starts_empty ? part * factor : hn::MulAdd(part, factor, chain);
    });
    if constexpr (kVectorsOfARow == 1) chains[0] += chains[1];
#pragma GCC unroll 8
    for (int i = 0; i < kVectorsOfARow; ++i) hn::StoreU(chains[i], kFloats, sum + i * kLanes);
  });
}

HWY_INLINE void interleave(int64_t rows, int64_t width, const float* in, float* block) {
  for (int64_t row = 0; row < rows; ++row, in += width) {
    float* to = block + row / kRowsOfAVector * kSumSize + row % kRowsOfAVector;
    for (int64_t d = 0; d < width; ++d) to[d * kRowsOfAVector] = in[d];
  }
}

void feed_rows(const FeedForward& given, const Units& units, int64_t begin, int64_t end, float* out,
               float* kept) {
  const FeedForward f = given;
  const KeptLayout layout(f);
  HWY_ALIGN float unkept[kTileSize];
  HWY_ALIGN float sums[kBlockSize];
  for (int64_t row = begin; row < end; row += kLanes) {
    const int64_t rows = std::min(kLanes, end - row);
    HWY_ALIGN float x[kBlockSize] = {};
    transpose(rows, f.width, f.x + row * f.width, f.width, x, kLanes);
    for (int d = 0; d < kNarrowWidth; ++d)
      hn::Store(all(d < f.width ? f.out_bias[d] : 0), kFloats, sums + d * kLanes);
    for (int64_t first = 0; first < f.hidden; first += kTileUnits) {
      const float* weights = units.weights + first * kUnitSize;
      float* hidden = kept != nullptr ? kept + layout.hidden_at(row, first) : unkept;
      const Firing firing = fire(x, weights, units.biases + first, hidden);
      if (kept != nullptr)
        std::memcpy(kept + layout.firing_at(row, first), &firing, sizeof(firing));
      add_to_rows(firing, hidden, weights + kNarrowWidth, sums);
    }
    transpose(f.width, rows, sums, kLanes, out + row * f.width, f.width);
  }
}

/// What the backward pass holds of a block. The first two have a row in each lane.
struct Block {
  float d_out[kBlockSize];
  float d_x[kBlockSize];
  float interleaved_x[kBlockSize];
  float interleaved_d_out[kBlockSize];
};

/// The gradients of a tile's units, not yet summed across lanes.
struct TileSums {
  float in_weights[kTileUnits * kSumSize];
  float out_weights[kTileUnits * kSumSize];
  float biases[kTileSize];
};

HWY_INLINE void feed_block_backward(Firing firing, const float* hidden, const float* weights,
                                    Block& block, TileSums& sums) {
  HWY_ALIGN float d_hidden[kTileSize];
  Narrow d_out;
  d_out.load(block.d_out, kLanes);
  for_firing(firing, [&](int64_t unit, int64_t at) BATTERYRUL_INLINE {
    const Vector d = hn::IfThenElseZero(hn::LoadU(kFloats, hidden + at) > all(0),
                                        d_out.dot(weights + unit * kUnitSize + kNarrowWidth));
    hn::Store(d, kFloats, d_hidden + at);
    float* bias = sums.biases + unit * kLanes;
    hn::Store(hn::Load(kFloats, bias) + d, kFloats, bias);
  });
  add_to_rows(firing, d_hidden, weights, block.d_x);
  add_to_units(firing, d_hidden, block.interleaved_x, sums.in_weights);
  add_to_units(firing, hidden, block.interleaved_d_out, sums.out_weights);
}

HWY_INLINE void add_across_lanes(const TileSums& sums, float* weights, float* biases) {
  for (int unit = 0; unit < kTileUnits; ++unit, weights += kUnitSize) {
    biases[unit] += sum_lanes(hn::Load(kFloats, sums.biases + unit * kLanes));
    for (int d = 0; d < kNarrowWidth; ++d) {
      const int64_t at = unit * kSumSize + d * kRowsOfAVector;
      for (int64_t row = 0; row < kRowsOfAVector; ++row) {
        weights[d] += sums.in_weights[at + row];
        weights[kNarrowWidth + d] += sums.out_weights[at + row];
      }
    }
  }
}

void feed_rows_backward(const FeedForward& given, const Units& units, int64_t begin, int64_t end,
                        const float* kept, const float* d_out, float* d_x, const Units& d_units) {
  constexpr int64_t kRowsAtOnce = 512;
  const FeedForward f = given;
  const KeptLayout layout(f);
  HWY_ALIGN Block blocks[kRowsAtOnce / kLanes];
  for (; begin < end; begin += kRowsAtOnce) {
    const auto for_blocks = [&](const auto& body) BATTERYRUL_INLINE {
      for (int64_t row = begin; row < std::min(end, begin + kRowsAtOnce); row += kLanes)
        body(blocks[(row - begin) / kLanes], row, std::min(kLanes, end - row));
    };
    for_blocks([&](Block& block, int64_t row, int64_t rows) BATTERYRUL_INLINE {
      block = {};
      transpose(rows, f.width, d_out + row * f.width, f.width, block.d_out, kLanes);
      interleave(rows, f.width, f.x + row * f.width, block.interleaved_x);
      interleave(rows, f.width, d_out + row * f.width, block.interleaved_d_out);
    });
    for (int64_t first = 0; first < f.hidden; first += kTileUnits) {
      HWY_ALIGN TileSums sums = {};
      for_blocks([&](Block& block, int64_t row, int64_t /*rows*/) BATTERYRUL_INLINE {
        Firing firing = 0;
        std::memcpy(&firing, kept + layout.firing_at(row, first), sizeof(firing));
        feed_block_backward(firing, kept + layout.hidden_at(row, first),
                            units.weights + first * kUnitSize, block, sums);
      });
      add_across_lanes(sums, d_units.weights + first * kUnitSize, d_units.biases + first);
    }
    for_blocks([&](Block& block, int64_t row, int64_t rows) BATTERYRUL_INLINE {
      transpose(f.width, rows, block.d_x, kLanes, d_x + row * f.width, f.width);
    });
  }
}

}  // namespace batteryrul::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace batteryrul::kernels {

HWY_EXPORT(feed_rows);
HWY_EXPORT(feed_rows_backward);

namespace {

int64_t work_of(const FeedForward& f) {
  return 2 * f.rows * f.width * f.hidden;
}

/// Room for `count` copies of the layer, all zero, and so with units to spare that never fire.
float* empty_layers(const FeedForward& f, int count) {
  thread_local Scratch scratch;
  float* room = scratch.reserve(count * Units::size_of(f));
  std::fill_n(room, count * Units::size_of(f), 0.F);
  return room;
}

Units units_of(const FeedForward& f, float* room) {
  const Units units(f, room);
  for (int64_t unit = 0; unit < f.hidden; ++unit) {
    float* row = units.weights + unit * kUnitSize;
    // A copy of a known size needs no call.
    if (f.width == kNarrowWidth) {
      std::memcpy(row, f.in_weight + unit * kNarrowWidth, kNarrowWidth * sizeof(float));
    } else {
      std::copy_n(f.in_weight + unit * f.width, f.width, row);
    }
  }
  transpose(f.width, f.hidden, f.out_weight, f.hidden, units.weights + kNarrowWidth, kUnitSize);
  std::copy_n(f.in_bias, f.hidden, units.biases);
  return units;
}

}  // namespace

int64_t kept_by_narrow_forward(const FeedForward& f) {
  return KeptLayout(f).size();
}

void narrow_forward(const FeedForward& f, float* out, float* kept) {
  const Units units = units_of(f, empty_layers(f, 1));
  parallel_for(f.rows, kMostLanes, work_of(f), [&](int64_t begin, int64_t end, int /*part*/) {
    HWY_DYNAMIC_DISPATCH(feed_rows)(f, units, begin, end, out, kept);
  });
}

void narrow_backward(const FeedForward& f, const float* kept, const float* d_out,
                     const FeedForwardGradients& gradients) {
  const int parts = parts_for(work_of(f));
  const int64_t size = Units::size_of(f);
  float* room = empty_layers(f, 1 + parts);
  const Units units = units_of(f, room);
  float* sums = room + size;
  parallel_for(f.rows, kMostLanes, work_of(f), [&](int64_t begin, int64_t end, int part) {
    HWY_DYNAMIC_DISPATCH(feed_rows_backward)
    (f, units, begin, end, kept, d_out, gradients.x, Units(f, sums + part * size));
  });
  for (int part = 1; part < parts; ++part) add(size, sums, sums + part * size, sums);
  for (int64_t unit = 0; unit < f.hidden; ++unit, sums += kUnitSize) {
    for (int64_t d = 0; d < f.width; ++d) {
      gradients.in_weight[unit * f.width + d] += sums[d];
      gradients.out_weight[d * f.hidden + unit] += sums[kNarrowWidth + d];
    }
  }
  add(f.hidden, gradients.in_bias, Units(f, room + size).biases, gradients.in_bias);
  add_rows(f.rows, f.width, d_out, 1, gradients.out_bias);
}

}  // namespace batteryrul::kernels
#endif
