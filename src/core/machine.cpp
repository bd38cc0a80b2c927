#include "batteryrul/core/machine.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <sstream>
#include <thread>
#include <vector>

#include "caller.h"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace batteryrul {
namespace {

std::filesystem::path remembered_path;

}  // namespace

int usable_cores() {
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

void keep_freed_memory() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
#endif
}

void work_through(size_t count, size_t threads, const std::function<void(size_t)>& work) {
  std::atomic<size_t> next = 0;
  std::vector<std::exception_ptr> failures(count);
  const auto serve = [&, own = &caller()] {
    const CallerScope scope(*own);
    for (size_t index = 0; (index = next++) < count;) {
      try {
        work(index);
      } catch (...) {
        failures[index] = std::current_exception();
        next = count;
      }
    }
  };
  {
    std::vector<std::jthread> helpers;
    for (size_t i = 1; i < std::min(threads, count); ++i) helpers.emplace_back(serve);
    serve();
  }
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

void remember_own_path(const char* started_as) {
  std::error_code absent;
  if (std::string_view(started_as).find('/') != std::string_view::npos) {
    remembered_path = std::filesystem::canonical(started_as, absent);
    return;
  }
  const char* search = std::getenv("PATH");
  std::istringstream folders(search != nullptr ? search : "/usr/bin:/bin");
  for (std::string folder; remembered_path.empty() && std::getline(folders, folder, ':');) {
    const std::filesystem::path candidate = std::filesystem::path(folder) / started_as;
    if (access(candidate.c_str(), X_OK) == 0 && std::filesystem::is_regular_file(candidate, absent))
      remembered_path = std::filesystem::canonical(candidate, absent);
  }
}

const std::filesystem::path& own_path() {
  return remembered_path;
}

}  // namespace batteryrul
