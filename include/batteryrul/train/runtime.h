#pragma once

#include <exception>
#include <string>

namespace batteryrul::train {

/// Where the work runs.
struct Runtime {
  /// "cpu" or "cuda:N".
  std::string device = "cpu";
  int threads = 1;
};

/// As many as were asked for, and for 0 one for each core, up to 8.
int threads_for(int asked);

/// Chooses the device from "auto", "cpu" or "cuda[:N]", and sets up LibTorch for small models.
/// The threads are those of threads_for().
Runtime start_runtime(const std::string& device, int threads);

/// Gives the threads either to the fused kernels or to LibTorch. Two busy pools would fight.
void assign_threads(int threads, bool fused);

/// One line for the user. It says what to do when a GPU runs out of memory.
std::string describe_failure(const std::exception& error);

std::string libtorch_version();

/// The GPUs that LibTorch can use.
int gpu_count();
/// The CUDA that LibTorch was built for, as 12060 for 12.6. It is 0 for a build without CUDA.
int libtorch_cuda_version();

}  // namespace batteryrul::train
