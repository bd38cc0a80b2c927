#include "batteryrul/kernels/parallel.h"

#include <hwy/targets.h>

#include <atomic>
#include <chrono>
#include <memory>
#include <thread>

#if HWY_ARCH_X86
#include <xmmintrin.h>
#endif

namespace batteryrul::kernels {
namespace {

// About 15 microseconds of one core. Below it, moving data between cores costs more than it saves.
constexpr int64_t kWorkPerPart = 700'000;
constexpr int kMaxThreads = 64;

thread_local bool inside_part = false;

/// OpenMP waits at a barrier for every thread, which stalls for a whole time slice when another
/// job has the core. Here the caller runs any part that no worker has started, and an idle worker
/// gives way at once.
class Pool {
 public:
  explicit Pool(int size) : claimed_(size) {
    for (auto& part : claimed_) part.taken = true;
    for (int part = 1; part < size; ++part) workers_.emplace_back([this, part] { serve(part); });
  }
  Pool(const Pool&) = delete;
  Pool& operator=(const Pool&) = delete;

  ~Pool() {
    stopping_ = true;
    announce();
    for (std::thread& worker : workers_) worker.join();
  }

  int size() const { return static_cast<int>(claimed_.size()); }

  void run(int parts, void (*run)(const void*, int), const void* context) {
    run_ = run;
    context_ = context;
    unfinished_ = parts;
    for (int part = 0; part < parts; ++part) claimed_[part].taken = false;
    announce();
    for (int part = 0; part < parts; ++part) try_part(part);
    for (int spins = 0; unfinished_ > 0; ++spins) {
      if (spins > kSpinsBeforeYield) std::this_thread::yield();
    }
  }

 private:
  static constexpr int kSpinsBeforeYield = 20'000;
  static constexpr auto kIdleBeforeSleep = std::chrono::microseconds(500);

  struct alignas(64) Claim {
    std::atomic<bool> taken;
  };

  void announce() {
    ++round_;
    round_.notify_all();
  }

  void try_part(int part) {
    if (claimed_[part].taken.exchange(true)) return;
    inside_part = true;
    run_(context_, part);
    inside_part = false;
    --unfinished_;
  }

  // A worker keeps to one part, whose data is then still in its core's cache.
  void serve(int part) {
    const FlushSubnormals flush;
    for (int seen = 0; !stopping_;) {
      const auto sleep_at = std::chrono::steady_clock::now() + kIdleBeforeSleep;
      while (round_ == seen && std::chrono::steady_clock::now() < sleep_at) {
        std::this_thread::yield();
      }
      round_.wait(seen);
      seen = round_;
      try_part(part);
    }
  }

  std::vector<Claim> claimed_;
  std::vector<std::thread> workers_;
  void (*run_)(const void*, int) = nullptr;
  const void* context_ = nullptr;
  alignas(64) std::atomic<int> round_ = 0;
  alignas(64) std::atomic<int> unfinished_ = 0;
  std::atomic<bool> stopping_ = false;
};

/// Each calling thread has its own, so that two may work at once.
thread_local std::unique_ptr<Pool> pool;

}  // namespace

void set_threads(int count) {
  count = std::min(count, kMaxThreads);
  if (count != threads()) pool = count > 1 ? std::make_unique<Pool>(count) : nullptr;
}

int threads() {
  return pool ? pool->size() : 1;
}

int parts_for(int64_t work) {
  return inside_part ? 1 : static_cast<int>(std::clamp<int64_t>(work / kWorkPerPart, 1, threads()));
}

void run_parts(int parts, void (*run)(const void*, int), const void* context) {
  // The workers flush too, and a part must give the same result wherever it runs.
  const FlushSubnormals flush;
  pool->run(parts, run, context);
}

std::vector<std::string> instruction_sets() {
  hwy::SetSupportedTargetsForTest(0);
  std::vector<std::string> names;
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    names.emplace_back(hwy::TargetName(target));
  }
  return names;
}

void use_instruction_set(const std::string& name) {
  hwy::SetSupportedTargetsForTest(0);
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    if (name == hwy::TargetName(target)) hwy::SetSupportedTargetsForTest(target);
  }
}

#if HWY_ARCH_X86
FlushSubnormals::FlushSubnormals() : former_(_mm_getcsr()) {
  constexpr unsigned kFlushResultsAndInputs = 0x8040;
  _mm_setcsr(former_ | kFlushResultsAndInputs);
}

FlushSubnormals::~FlushSubnormals() {
  _mm_setcsr(former_);
}
#else
FlushSubnormals::FlushSubnormals() = default;
FlushSubnormals::~FlushSubnormals() = default;
#endif

}  // namespace batteryrul::kernels
