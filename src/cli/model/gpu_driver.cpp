#include "gpu_driver.h"

#include <dlfcn.h>

#include <array>
#include <cstdlib>

#include "batteryrul/core/text.h"

namespace batteryrul::cli {
namespace {

/// Calls a function of the CUDA driver API, all of which return 0 for success.
template <typename... Arguments>
int call_driver(void* driver, const char* name, Arguments... arguments) {
  auto* function = reinterpret_cast<int (*)(Arguments...)>(dlsym(driver, name));
  return function != nullptr ? function(arguments...) : -1;
}

}  // namespace

GpuDriver GpuDriver::ask() {
  constexpr int kMajorCapability = 75;
  constexpr int kMinorCapability = 76;
  GpuDriver found;
  void* driver = dlopen("libcuda.so.1", RTLD_NOW);
  if (driver == nullptr)
    return {.failure = concat("NVIDIA's driver is not installed (", dlerror(), ")")};
  call_driver(driver, "cuDriverGetVersion", &found.cuda_version);
  int count = 0;
  if (const int status = call_driver(driver, "cuInit", 0U); status != 0) {
    const char* words = "unknown";
    call_driver(driver, "cuGetErrorString", status, &words);
    found.failure = concat("the driver cannot start: ", words != nullptr ? words : "unknown",
                           " (error ", status, ")");
  } else if (call_driver(driver, "cuDeviceGetCount", &count) != 0 || count == 0) {
    found.failure = "the driver finds no GPU";
  }
  if (const char* visible = std::getenv("CUDA_VISIBLE_DEVICES"); visible != nullptr && count == 0)
    found.failure += "; CUDA_VISIBLE_DEVICES is " + in_quotes(visible);
  for (int index = 0; index < count; ++index) {
    int device = 0;
    int major = 0;
    int minor = 0;
    std::array<char, 256> name{};
    call_driver(driver, "cuDeviceGet", &device, index);
    call_driver(driver, "cuDeviceGetName", name.data(), static_cast<int>(name.size() - 1), device);
    call_driver(driver, "cuDeviceGetAttribute", &major, kMajorCapability, device);
    call_driver(driver, "cuDeviceGetAttribute", &minor, kMinorCapability, device);
    found.gpus.push_back({name.data(), 10 * major + minor});
  }
  return found;
}

}  // namespace batteryrul::cli
