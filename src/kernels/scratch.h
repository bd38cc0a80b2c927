#pragma once

#include <hwy/aligned_allocator.h>

#include <cstdint>

namespace batteryrul::kernels {

/// Working memory that only grows, so that a steady step allocates nothing.
class Scratch {
 public:
  float* reserve(int64_t count) {
    if (count > capacity_) {
      values_ = hwy::AllocateAligned<float>(count);
      if (!values_) throw std::bad_alloc();
      capacity_ = count;
    }
    return values_.get();
  }

 private:
  hwy::AlignedFreeUniquePtr<float[]> values_;
  int64_t capacity_ = 0;
};

}  // namespace batteryrul::kernels
