#include "batteryrul/kernels/optimiser.h"

#include <cmath>

#include "batteryrul/kernels/parallel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "optimiser.cpp"
#include <hwy/foreach_target.h>

#include "simd.h"

HWY_BEFORE_NAMESPACE();
namespace batteryrul::kernels::HWY_NAMESPACE {

template <typename Lanes>
HWY_INLINE Vector take_gradient(const Update& u, Vector weight, int64_t i, Lanes lanes) {
  const Vector gradient = lanes.load(u.gradients + i);
  lanes.store(all(0), u.gradients + i);
  return hn::MulAdd(weight, all(u.l2), gradient * all(u.gradient_scale));
}

void adam_span(const Update& given, int64_t begin, int64_t end) {
  const Update u = given;
  const float root_correction = std::sqrt(u.correction2);
  const Vector step = all(u.rate / u.correction1 * root_correction);
  const Vector epsilon = all(kAdamEpsilon * root_correction);
  for_vectors(begin, end, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
    const Vector weight = lanes.load(u.weights + i);
    const Vector gradient = take_gradient(u, weight, i, lanes);
    const Vector first =
        hn::MulAdd(all(u.beta1), lanes.load(u.first_moment + i), gradient * all(1 - u.beta1));
    const Vector second = hn::MulAdd(all(u.beta2), lanes.load(u.second_moment + i),
                                     gradient * gradient * all(1 - u.beta2));
    lanes.store(first, u.first_moment + i);
    lanes.store(second, u.second_moment + i);
    lanes.store(hn::NegMulAdd(step, first / (hn::Sqrt(second) + epsilon), weight * all(u.shrink)),
                u.weights + i);
  });
}

void sgd_span(const Update& given, int64_t begin, int64_t end) {
  const Update u = given;
  for_vectors(begin, end, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
    const Vector weight = lanes.load(u.weights + i);
    const Vector velocity = hn::MulAdd(all(u.beta1), lanes.load(u.first_moment + i),
                                       take_gradient(u, weight, i, lanes));
    lanes.store(velocity, u.first_moment + i);
    lanes.store(hn::NegMulAdd(all(u.rate), velocity, weight), u.weights + i);
  });
}

double sum_of_squares_simd(int64_t count, const float* values) {
  // Short sums in float, which the processor overlaps, and their total in double.
  constexpr int64_t kBlock = 32 * kLanes;
  double total = 0;
  for (int64_t begin = 0; begin < count; begin += kBlock) {
    Vector sum = all(0);
    for_vectors(begin, std::min(count, begin + kBlock),
                [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
                  const Vector value = lanes.load(values + i);
                  sum = hn::MulAdd(value, value, sum);
                });
    total += sum_lanes(sum);
  }
  return total;
}

}  // namespace batteryrul::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace batteryrul::kernels {

HWY_EXPORT(adam_span);
HWY_EXPORT(sgd_span);
HWY_EXPORT(sum_of_squares_simd);

// Small models are in this core's cache already; only large ones gain from a second core.
constexpr int64_t kUpdateCost = 12;

void adam(const Update& update) {
  parallel_for(update.count, 16, update.count * kUpdateCost,
               [&](int64_t begin, int64_t end, int /*part*/) {
                 HWY_DYNAMIC_DISPATCH(adam_span)(update, begin, end);
               });
}

void sgd(const Update& update) {
  parallel_for(update.count, 16, update.count * kUpdateCost,
               [&](int64_t begin, int64_t end, int /*part*/) {
                 HWY_DYNAMIC_DISPATCH(sgd_span)(update, begin, end);
               });
}

double sum_of_squares(int64_t count, const float* values) {
  return HWY_DYNAMIC_DISPATCH(sum_of_squares_simd)(count, values);
}

}  // namespace batteryrul::kernels
#endif
