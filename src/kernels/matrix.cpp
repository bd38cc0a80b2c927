#include "batteryrul/kernels/matrix.h"

#include "batteryrul/kernels/parallel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matrix.cpp"
#include <hwy/foreach_target.h>

#include "simd.h"

HWY_BEFORE_NAMESPACE();
namespace batteryrul::kernels::HWY_NAMESPACE {

// A tile of the result lives in registers, of which AVX-512 and NEON have 32 and the others 16.
constexpr bool kManyRegisters = HWY_TARGET == HWY_AVX3 || HWY_ARCH_ARM_A64;
constexpr int kTileVectors = kManyRegisters ? 4 : 2;
constexpr int64_t kPanelWidth = kTileVectors * kLanes;
constexpr int64_t kPanelDepth = 384;
constexpr int64_t kMostTurnedColumns = 64;

#if HWY_TARGET != HWY_SCALAR
/// Four values from each fourth row, for as many rows as fill the vector.
template <typename Tag>
HWY_INLINE hn::Vec<Tag> load_fours(Tag tag, const float* from, int64_t step) {
  if constexpr (hn::MaxLanes(Tag()) == 4) {
    return hn::LoadU(tag, from);
  } else {
    constexpr hn::Half<Tag> kHalf;
    return hn::Combine(tag, load_fours(kHalf, from + hn::MaxLanes(kHalf) * step, step),
                       load_fours(kHalf, from, step));
  }
}

/// For at least four rows and columns. The last block of each overlaps the one before it, so no
/// remainder is left.
template <int kRows>
HWY_INLINE void transpose_by_fours(int64_t rows, int64_t columns, const float* in, int64_t in_step,
                                   float* out, int64_t out_step) {
  if constexpr (kRows > 4) {
    if (rows < kRows)
      return transpose_by_fours<kRows / 2>(rows, columns, in, in_step, out, out_step);
  }
  const hn::CappedTag<float, kRows> tag;
  const hn::Repartition<uint64_t, decltype(tag)> pairs;
  for (int64_t row = 0; row < rows; row += kRows) {
    row = std::min(row, rows - kRows);
    for (int64_t column = 0; column < columns; column += 4) {
      column = std::min(column, columns - 4);
      const float* from = in + row * in_step + column;
      float* to = out + column * out_step + row;
      const auto r0 = load_fours(tag, from, in_step);
      const auto r1 = load_fours(tag, from + in_step, in_step);
      const auto r2 = load_fours(tag, from + 2 * in_step, in_step);
      const auto r3 = load_fours(tag, from + 3 * in_step, in_step);
      const auto low01 = hn::BitCast(pairs, hn::InterleaveLower(tag, r0, r1));
      const auto low23 = hn::BitCast(pairs, hn::InterleaveLower(tag, r2, r3));
      const auto high01 = hn::BitCast(pairs, hn::InterleaveUpper(tag, r0, r1));
      const auto high23 = hn::BitCast(pairs, hn::InterleaveUpper(tag, r2, r3));
      hn::StoreU(hn::BitCast(tag, hn::InterleaveLower(pairs, low01, low23)), tag, to);
      hn::StoreU(hn::BitCast(tag, hn::InterleaveUpper(pairs, low01, low23)), tag, to + out_step);
      hn::StoreU(hn::BitCast(tag, hn::InterleaveLower(pairs, high01, high23)), tag,
                 to + 2 * out_step);
      hn::StoreU(hn::BitCast(tag, hn::InterleaveUpper(pairs, high01, high23)), tag,
                 to + 3 * out_step);
    }
  }
}
#endif

void transpose_block(int64_t rows, int64_t columns, const float* in, int64_t in_step, float* out,
                     int64_t out_step) {
#if HWY_TARGET != HWY_SCALAR
  if (rows >= 4 && columns >= 4)
    return transpose_by_fours<kLanes>(rows, columns, in, in_step, out, out_step);
#endif
  for (int64_t row = 0; row < rows; ++row) {
    for (int64_t column = 0; column < columns; ++column) {
      out[column * out_step + row] = in[row * in_step + column];
    }
  }
}

/// Calls body(sum, its place in c, lanes) for each vector of a tile.
template <int kRows, int kVectors, typename Lanes, typename Body>
HWY_INLINE void for_tile(Vector (&sums)[kRows][kVectors], int64_t place, int64_t step, Lanes last,
                         const Body& body) {
#pragma GCC unroll 8
  for (int r = 0; r < kRows; ++r, place += step) {
#pragma GCC unroll 4
    for (int v = 0; v < kVectors - 1; ++v) body(sums[r][v], place + v * kLanes, Whole{});
    body(sums[r][kVectors - 1], place + (kVectors - 1) * kLanes, last);
  }
}

/// Finishes and stores a tile. It branches once for each option, as a shallow product is mostly
/// this.
template <int kRows, int kVectors, typename Lanes>
HWY_INLINE void finish(const Product& p, Vector (&sums)[kRows][kVectors], int64_t row, Lanes last) {
  const auto each = [&](const auto& body)
                        BATTERYRUL_INLINE { for_tile(sums, row * p.c_step, p.c_step, last, body); };
  if (p.accumulate)
    each([&](Vector& sum, int64_t at, auto lanes)
             BATTERYRUL_INLINE { sum += lanes.load(p.c + at); });
  if (p.relu) {
    each([](Vector& sum, int64_t /*at*/, auto /*lanes*/)
             BATTERYRUL_INLINE { sum = rectified(sum); });
  }
  if (p.gate) {
    each([&](Vector& sum, int64_t at, auto lanes) BATTERYRUL_INLINE {
      sum = hn::IfThenElseZero(lanes.load(p.gate + at) > all(0), sum);
    });
  }
  each([&](Vector& sum, int64_t at, auto lanes) BATTERYRUL_INLINE { lanes.store(sum, p.c + at); });
}

/// Rows [row, row + kRows) of a panel, whose b has whole vectors.
template <int kRows, int kVectors>
HWY_INLINE void multiply_tile(const Product& p, int64_t row, const Vector* bias, Tail last) {
  Vector sums[kRows][kVectors];
#pragma GCC unroll 8
  for (auto& row_sums : sums) {
#pragma GCC unroll 4
    for (int v = 0; v < kVectors; ++v) row_sums[v] = bias[v];
  }
  const float* a = p.a.data + row * p.a.row_step;
  const float* b = p.b.data;
  for (int64_t left = p.k; left > 0; --left, a += p.a.column_step, b += p.b.row_step) {
    Vector b_row[kVectors];
#pragma GCC unroll 4
    for (int v = 0; v < kVectors; ++v) b_row[v] = hn::LoadU(kFloats, b + v * kLanes);
#pragma GCC unroll 8
    for (int r = 0; r < kRows; ++r) {
      const Vector a_value = all(a[r * p.a.row_step]);
#pragma GCC unroll 4
      for (int v = 0; v < kVectors; ++v) sums[r][v] = hn::MulAdd(a_value, b_row[v], sums[r][v]);
    }
  }
  // Masks cost nothing on AVX-512, and a second copy of the code would.
  if (HWY_TARGET != HWY_AVX3 && last.count == kLanes) {
    finish(p, sums, row, Whole{});
  } else {
    finish(p, sums, row, last);
  }
}

// The product is copied so that the compiler knows that stores to c leave it alone.
template <int kVectors>
HWY_NOINLINE void multiply_panel(const Product& panel) {
  if constexpr (kVectors > 1) {
    if (panel.n <= (kVectors - 1) * kLanes) return multiply_panel<kVectors - 1>(panel);
  }
  const Product p = panel;
  const Tail last{p.n - (kVectors - 1) * kLanes};
  Vector bias[kVectors];
  for (int v = 0; v < kVectors; ++v) {
    bias[v] =
        p.bias ? Tail{v < kVectors - 1 ? kLanes : last.count}.load(p.bias + v * kLanes) : all(0);
  }
  constexpr int kRows = kVectors * 2 <= kTileVectors ? 8 : 6;
  int64_t row = 0;
  // Two tiles of four do better than one of six and one of two.
  for (; p.m - row >= kRows && (kRows == 8 || p.m - row != 8); row += kRows) {
    multiply_tile<kRows, kVectors>(p, row, bias, last);
  }
  for (; p.m - row >= 4; row += 4) multiply_tile<4, kVectors>(p, row, bias, last);
  if (p.m - row == 3) multiply_tile<3, kVectors>(p, row, bias, last);
  if (p.m - row == 2) multiply_tile<2, kVectors>(p, row, bias, last);
  if (p.m - row == 1) multiply_tile<1, kVectors>(p, row, bias, last);
}

/// Copies a panel's b into rows of whole vectors.
Matrix pack(const Product& p, float* packed) {
  const int64_t step = (p.n + kLanes - 1) / kLanes * kLanes;
  if (p.b.column_step == 1) {
    for (int64_t row = 0; row < p.k; ++row) {
      for_vectors(0, p.n, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
        hn::Store(lanes.load(p.b.data + row * p.b.row_step + i), kFloats, packed + row * step + i);
      });
    }
  } else {
    for (int64_t row = 1; step != p.n && row <= p.k; ++row) {
      hn::Store(all(0), kFloats, packed + row * step - kLanes);
    }
    transpose_block(p.n, p.k, p.b.data, p.b.column_step, packed, step);
  }
  return {packed, step};
}

/// For results too narrow to fill a vector: each value is a dot product along k.
template <int kRows, int kColumns>
HWY_INLINE void dot_tile(const Product& p, int64_t row, int64_t column) {
  Vector sums[kRows * kColumns];
#pragma GCC unroll 16
  for (Vector& sum : sums) sum = all(0);
  for_vectors(0, p.k, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
    Vector b[kColumns];
#pragma GCC unroll 4
    for (int c = 0; c < kColumns; ++c)
      b[c] = lanes.load(p.b.data + (column + c) * p.b.column_step + i);
#pragma GCC unroll 4
    for (int r = 0; r < kRows; ++r) {
      const Vector a = lanes.load(p.a.data + (row + r) * p.a.row_step + i);
#pragma GCC unroll 4
      for (int c = 0; c < kColumns; ++c)
        sums[r * kColumns + c] = hn::MulAdd(a, b[c], sums[r * kColumns + c]);
    }
  });
#pragma GCC unroll 16
  for (int i = 0; i < kRows * kColumns; ++i) {
    const int64_t at = column + i % kColumns;
    p.c[(row + i / kColumns) * p.c_step + at] = sum_lanes(sums[i]) + (p.bias ? p.bias[at] : 0);
  }
}

template <int kRows>
HWY_INLINE void dot_rows(const Product& p, int64_t row) {
  int64_t column = 0;
  for (; column + 4 <= p.n; column += 4) dot_tile<kRows, 4>(p, row, column);
  for (; column < p.n; ++column) dot_tile<kRows, 1>(p, row, column);
}

HWY_NOINLINE void multiply_by_dots(const Product& product) {
  const Product p = product;
  int64_t row = 0;
  for (; row + kTileVectors <= p.m; row += kTileVectors) dot_rows<kTileVectors>(p, row);
  for (; row < p.m; ++row) dot_rows<1>(p, row);
}

void multiply_by_panels(const Product& p) {
  HWY_ALIGN float packed[kPanelDepth * kPanelWidth];
  const int64_t slices = (p.k + kPanelDepth - 1) / kPanelDepth;
  const int64_t depth = slices == 1 ? p.k : (p.k + slices - 1) / slices;
  for (int64_t start = 0; start < p.k; start += depth) {
    const bool first = start == 0;
    const bool final = start + depth >= p.k;
    for (int64_t column = 0; column < p.n; column += kPanelWidth) {
      Product panel{.m = p.m,
                    .n = std::min(kPanelWidth, p.n - column),
                    .k = std::min(depth, p.k - start),
                    .a = p.a,
                    .b = p.b,
                    .c = p.c + column,
                    .c_step = p.c_step,
                    .accumulate = p.accumulate || !first,
                    .bias = first && p.bias ? p.bias + column : nullptr,
                    .relu = final && p.relu,
                    .gate = final && p.gate ? p.gate + column : nullptr};
      panel.a.data += start * p.a.column_step;
      panel.b.data += start * p.b.row_step + column * p.b.column_step;
      // Rows far apart fall into few cache sets, which matters once they are read many times.
      const bool scattered = p.b.row_step >= 128 && panel.k > 16 && p.m >= 64;
      if (p.b.column_step != 1 || panel.n % kLanes != 0 || scattered) panel.b = pack(panel, packed);
      multiply_panel<kTileVectors>(panel);
    }
  }
}

/// For the gradient of weights with few inputs, whose rows would leave lanes idle: the transpose
/// of the result has long ones. Each value is the same sum either way.
HWY_NOINLINE void multiply_turned(const Product& p) {
  HWY_ALIGN float turned[kMostTurnedColumns * kPanelWidth];
  for (int64_t row = 0; row < p.m; row += kPanelWidth) {
    const int64_t rows = std::min(kPanelWidth, p.m - row);
    float* c = p.c + row * p.c_step;
    if (p.accumulate) transpose_block(rows, p.n, c, p.c_step, turned, kPanelWidth);
    multiply_by_panels({p.n, rows, p.k, p.b.transposed(), Matrix{p.a.data + row, p.a.column_step},
                        turned, kPanelWidth, p.accumulate});
    transpose_block(p.n, rows, turned, kPanelWidth, c, p.c_step);
  }
}

void multiply_block(const Product& p) {
  const bool plain = !p.relu && !p.gate;
  if (plain && !p.accumulate && p.n <= 8 && p.k >= 12 * p.n && p.a.column_step == 1 &&
      p.b.row_step == 1) {
    return multiply_by_dots(p);
  }
  const auto padded = [](int64_t count) { return (count + kLanes - 1) / kLanes * kLanes; };
  if (plain && !p.bias && p.a.row_step == 1 && p.k >= 128 && p.n <= kMostTurnedColumns &&
      9 * padded(p.m) * p.n < 8 * padded(p.n) * p.m) {
    return multiply_turned(p);
  }
  multiply_by_panels(p);
}

double saturate(int64_t rounds) {
  constexpr int kChains = 12;
  Vector chains[kChains];
  for (int i = 0; i < kChains; ++i) chains[i] = all(static_cast<float>(i + rounds));
  for (int64_t round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
    for (Vector& chain : chains) chain = hn::MulAdd(chain, all(0.5F), all(1));
  }
  Vector total = all(0);
#pragma GCC unroll 12
  for (const Vector& chain : chains) total += chain;
  // The result depends on the sum, so that the loop cannot be optimised away.
  return sum_lanes(total) > 0 ? 2.0 * kChains * kLanes * static_cast<double>(rounds) : 0;
}

}  // namespace batteryrul::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace batteryrul::kernels {

HWY_EXPORT(multiply_block);
HWY_EXPORT(transpose_block);
HWY_EXPORT(saturate);

void multiply(const Product& product) {
  const int64_t work = product.m * product.n * product.k;
  if (parts_for(work) == 1) return HWY_DYNAMIC_DISPATCH(multiply_block)(product);
  parallel_for(product.m, 2, work, [&](int64_t begin, int64_t end, int /*part*/) {
    Product rows = product;
    rows.m = end - begin;
    rows.a.data += begin * product.a.row_step;
    rows.c += begin * product.c_step;
    if (rows.gate) rows.gate += begin * product.c_step;
    HWY_DYNAMIC_DISPATCH(multiply_block)(rows);
  });
}

void transpose(int64_t rows, int64_t columns, const float* in, int64_t in_step, float* out,
               int64_t out_step) {
  HWY_DYNAMIC_DISPATCH(transpose_block)(rows, columns, in, in_step, out, out_step);
}

double saturate_core(int64_t rounds) {
  return HWY_DYNAMIC_DISPATCH(saturate)(rounds);
}

}  // namespace batteryrul::kernels
#endif
