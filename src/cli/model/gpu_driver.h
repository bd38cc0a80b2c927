#pragma once

#include <string>
#include <vector>

namespace batteryrul::cli {

/// What NVIDIA's driver itself says, whatever LibTorch makes of it.
struct GpuDriver {
  struct Gpu {
    std::string name;
    /// 86 for compute capability 8.6.
    int capability;
  };

  static GpuDriver ask();

  /// The newest CUDA that it runs, as 12060 for 12.6.
  int cuda_version = 0;
  std::vector<Gpu> gpus;
  /// Why it has none.
  std::string failure;
};

}  // namespace batteryrul::cli
