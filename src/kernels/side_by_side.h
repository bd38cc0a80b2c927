#pragma once

#include <atomic>
#include <exception>
#include <limits>

#include "batteryrul/kernels/parallel.h"

namespace batteryrul::kernels {

/// Calls job(i) for each i below `count`, on the kernels' threads. The jobs are long and uneven, so
/// each thread takes the next that is free. What the first of them threw is thrown again.
template <typename Job>
void side_by_side(size_t count, const Job& job) {
  std::atomic<size_t> next = 0;
  std::vector<std::exception_ptr> errors(count);
  parallel_for(static_cast<int64_t>(count), 1, std::numeric_limits<int64_t>::max(),
               [&](int64_t /*begin*/, int64_t /*end*/, int /*part*/) {
                 for (size_t i = next++; i < count; i = next++) {
                   try {
                     job(i);
                   } catch (...) {
                     errors[i] = std::current_exception();
                   }
                 }
               });
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

}  // namespace batteryrul::kernels
