#include "batteryrul/kernels/noise.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "noise.cpp"
#include <hwy/foreach_target.h>

#include "simd.h"

// After foreach_target.h, which includes it again for each instruction set.
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace batteryrul::kernels::HWY_NAMESPACE {

void dropout_simd(int64_t count, const float* in, Dropout dropout, float* out) {
  const Dropper drop(dropout);
  for_vectors(0, count, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
    lanes.store(drop(lanes.load(in + i), i), out + i);
  });
}

void corrupt_simd(int64_t count, const float* in, float sigma, Dropout mask, float* out) {
  for_vectors(0, count, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
    Vector values = lanes.load(in + i);
    if (sigma > 0) {
      // Box and Muller, from the two stretches of the stream after the mask's.
      const Vector chance = all(1) - uniform(mask.seed, count + i);
      const Vector radius = hn::Sqrt(hn::Abs(all(2) * hn::Log(kFloats, chance)));
      const Vector angle = uniform(mask.seed, 2 * count + i) * all(6.2831853F);
      values = hn::MulAdd(radius * all(sigma), hn::Cos(kFloats, angle), values);
    }
    lanes.store(hn::IfThenZeroElse(uniform(mask.seed, i) < all(mask.rate), values), out + i);
  });
}

}  // namespace batteryrul::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace batteryrul::kernels {

HWY_EXPORT(dropout_simd);
HWY_EXPORT(corrupt_simd);

void dropout(int64_t count, const float* in, Dropout dropout, float* out) {
  HWY_DYNAMIC_DISPATCH(dropout_simd)(count, in, dropout, out);
}

void corrupt(int64_t count, const float* in, float sigma, Dropout mask, float* out) {
  HWY_DYNAMIC_DISPATCH(corrupt_simd)(count, in, sigma, mask, out);
}

}  // namespace batteryrul::kernels
#endif
