// Included once for each instruction set, so the guard toggles as Highway prescribes.
#if defined(BATTERYRUL_KERNELS_SIMD_H) == defined(HWY_TARGET_TOGGLE)
#ifdef BATTERYRUL_KERNELS_SIMD_H
#undef BATTERYRUL_KERNELS_SIMD_H
#else
#define BATTERYRUL_KERNELS_SIMD_H
#endif

#include <hwy/highway.h>

#include <cstring>

#include "batteryrul/kernels/noise.h"
#include "narrow_width.h"

HWY_BEFORE_NAMESPACE();
namespace batteryrul::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::ScalableTag<float>;
using Bits = hn::RebindToUnsigned<Floats>;
using Vector = hn::Vec<Floats>;
inline constexpr Floats kFloats;
inline constexpr Bits kBits;
inline constexpr int64_t kLanes = hn::MaxLanes(kFloats);

HWY_INLINE Vector all(float value) {
  return hn::Set(kFloats, value);
}

HWY_INLINE float sum_lanes(Vector values) {
  return hn::GetLane(hn::SumOfLanes(kFloats, values));
}

/// A whole vector of an array.
struct Whole {
  HWY_INLINE Vector load(const float* from) const { return hn::LoadU(kFloats, from); }
  HWY_INLINE void store(Vector values, float* to) const { hn::StoreU(values, kFloats, to); }
  HWY_INLINE Vector keep(Vector values) const { return values; }
};

/// The first `count` lanes, at the end of an array. The others load as zero.
struct Tail {
  int64_t count;

  /// AVX2 has masked loads and stores, but AMD allows them to fault on a page that they skip.
  static HWY_INLINE bool can_mask(const float* at) {
    constexpr uintptr_t kPage = 4096;
    return !HWY_MEM_OPS_MIGHT_FAULT ||
           (HWY_TARGET == HWY_AVX2 && !HWY_IS_ASAN &&
            reinterpret_cast<uintptr_t>(at) % kPage <= kPage - sizeof(Vector));
  }

  HWY_INLINE Vector load(const float* from) const {
    if (HWY_LIKELY(can_mask(from)))
      return hn::MaskedLoad(hn::FirstN(kFloats, count), kFloats, from);
    float lanes[kLanes] = {};
    std::memcpy(lanes, from, count * sizeof(float));
    return hn::LoadU(kFloats, lanes);
  }

  HWY_INLINE void store(Vector values, float* to) const {
    if (HWY_LIKELY(can_mask(to)))
      return hn::BlendedStore(values, hn::FirstN(kFloats, count), kFloats, to);
    float lanes[kLanes];
    hn::StoreU(values, kFloats, lanes);
    std::memcpy(to, lanes, count * sizeof(float));
  }

  HWY_INLINE Vector keep(Vector values) const {
    return hn::IfThenElseZero(hn::FirstN(kFloats, count), values);
  }
};

/// Calls body(index, lanes) for each vector of [begin, end), where `lanes` is Whole or Tail.
template <typename Body>
HWY_INLINE void for_vectors(int64_t begin, int64_t end, const Body& body) {
  for (; begin + kLanes <= end; begin += kLanes) body(begin, Whole{});
  if (begin < end) body(begin, Tail{end - begin});
}

#define BATTERYRUL_INLINE HWY_ATTR __attribute__((always_inline))

struct Narrow {
  // One that the compiler writes lacks the instruction set, which NEON's vectors need.
  HWY_INLINE Narrow() {}  // NOLINT(modernize-use-equals-default)

  Vector of[kNarrowWidth];

  template <typename Body>
  HWY_INLINE void for_each(const Body& body) {
#pragma GCC unroll 8
    for (int d = 0; d < kNarrowWidth; ++d) body(of[d], d);
  }

  HWY_INLINE void load(const float* from, int64_t step) {
    for_each([&](Vector& each, int d)
                 BATTERYRUL_INLINE { each = hn::LoadU(kFloats, from + d * step); });
  }

  HWY_INLINE void store(float* to, int64_t step) {
    for_each([&](Vector& each, int d)
                 BATTERYRUL_INLINE { hn::StoreU(each, kFloats, to + d * step); });
  }

  HWY_INLINE void clear() {
    for_each([](Vector& each, int /*d*/) BATTERYRUL_INLINE { each = all(0); });
  }

  HWY_INLINE Vector dot(const float* row, Vector even = all(0)) const {
    // Two chains, as each step of one waits for the last.
    Vector odd = of[1] * all(row[1]);
#pragma GCC unroll 4
    for (int d = 0; d < kNarrowWidth; d += 2) {
      even = hn::MulAdd(of[d], all(row[d]), even);
      if (d > 0) odd = hn::MulAdd(of[d + 1], all(row[d + 1]), odd);
    }
    return even + odd;
  }

  HWY_INLINE void add(const float* row, Vector factor) {
    for_each([&](Vector& each, int d)
                 BATTERYRUL_INLINE { each = hn::MulAdd(factor, all(row[d]), each); });
  }
};

/// Not Max, which may turn a NaN into 0 and so hide a diverged run.
HWY_INLINE Vector rectified(Vector x) {
  return hn::IfThenZeroElse(x < all(0), x);
}

/// e^x for x <= 0, to float precision: 2^n times a polynomial of the remainder.
HWY_INLINE Vector exp_negative(Vector x) {
  x = hn::IfThenElse(x < all(-80.F), all(-80.F), x);
  // Adding this rounds to a whole number, and leaves that of the exponent field in the lowest bits.
  const Vector rounder = all(0x1.8p23F + 127);
  const Vector rounded = hn::MulAdd(x, all(1.44269504F), rounder);
  const Vector n = rounded - rounder;
  const Vector r = hn::NegMulAdd(n, all(-2.12194440e-4F), hn::NegMulAdd(n, all(0.693359375F), x));
  Vector series = all(1.F / 720);
  series = hn::MulAdd(series, r, all(1.F / 120));
  series = hn::MulAdd(series, r, all(1.F / 24));
  series = hn::MulAdd(series, r, all(1.F / 6));
  series = hn::MulAdd(series, r, all(0.5F));
  series = hn::MulAdd(series, r, all(1.F));
  series = hn::MulAdd(series, r, all(1.F));
  return series * hn::BitCast(kFloats, hn::ShiftLeft<23>(hn::BitCast(kBits, rounded)));
}

HWY_INLINE Vector logistic(Vector x) {
  const Vector small = exp_negative(hn::Neg(hn::Abs(x)));
  return hn::IfThenElse(x < all(0), small, all(1)) / (all(1) + small);
}

/// Uniform in [0, 1), for the elements from `index` on. The mixer is MurmurHash3's.
HWY_INLINE Vector uniform(uint32_t seed, int64_t index) {
  auto bits = hn::Iota(kBits, 0) + hn::Set(kBits, seed + static_cast<uint32_t>(index));
  bits = (bits ^ hn::ShiftRight<16>(bits)) * hn::Set(kBits, 0x85ebca6bU);
  bits = (bits ^ hn::ShiftRight<13>(bits)) * hn::Set(kBits, 0xc2b2ae35U);
  return hn::BitCast(kFloats, hn::ShiftRight<9>(bits) | hn::Set(kBits, 0x3f800000U)) - all(1);
}

/// Dropout of the vectors of an array.
class Dropper {
 public:
  explicit Dropper(Dropout dropout) : dropout_(dropout), scale_(1 / (1 - dropout.rate)) {}

  HWY_INLINE Vector operator()(Vector values, int64_t index) const {
    if (dropout_.rate == 0) return values;
    return hn::IfThenZeroElse(uniform(dropout_.seed, index) < all(dropout_.rate),
                              values * all(scale_));
  }

 private:
  Dropout dropout_;
  float scale_;
};

}  // namespace batteryrul::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
