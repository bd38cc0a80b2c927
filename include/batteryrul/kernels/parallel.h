#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

/// Loops over plain float arrays, compiled for each instruction set and chosen at run time.
/// Backward kernels overwrite the gradients of inputs, and add to those of parameters.
namespace batteryrul::kernels {

/// Sets how many threads the kernels use when this thread calls them, itself among them.
void set_threads(int count);
int threads();

/// The instruction sets that this machine can run, best first.
std::vector<std::string> instruction_sets();
/// Pins the kernels to one of them; an empty name goes back to the best.
void use_instruction_set(const std::string& name);

/// While it lives, this thread treats subnormal numbers as zero. The moments of idle weights decay
/// into them, and x86 computes with them a hundred times more slowly.
class FlushSubnormals {
 public:
  FlushSubnormals();
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;
  ~FlushSubnormals();

 private:
  unsigned former_ = 0;
};

/// Calls run(context, part) for each part in [0, parts), on whichever threads are free.
void run_parts(int parts, void (*run)(const void*, int), const void* context);

/// How many parts are worth making of `work`, counted in multiply-adds.
int parts_for(int64_t work);

/// Calls body(begin, end, part) over [0, count), cut at multiples of `grain`. The cuts depend only
/// on the sizes and on threads(), never on timing, so results repeat.
template <typename Body>
void parallel_for(int64_t count, int64_t grain, int64_t work, const Body& body) {
  const int64_t grains = (count + grain - 1) / grain;
  const auto parts = static_cast<int>(std::min<int64_t>(parts_for(work), grains));
  if (parts <= 1) return body(int64_t{0}, count, 0);
  const auto run = [&](int part) {
    body(grains * part / parts * grain, std::min(count, grains * (part + 1) / parts * grain), part);
  };
  run_parts(
      parts, [](const void* context, int part) { (*static_cast<decltype(&run)>(context))(part); },
      &run);
}

}  // namespace batteryrul::kernels
