#include "gpu.h"

#ifdef BATTERYRUL_CUDA_HEADERS
#include <ATen/cuda/CUDAGraph.h>
#include <c10/cuda/CUDACachingAllocator.h>
#include <c10/cuda/CUDAGuard.h>

#include <map>

namespace batteryrul::nn {
namespace {

/// The default stream cannot be captured. cuBLAS keeps a workspace for each stream, so all captures
/// on a device share one.
c10::cuda::CUDAStream capture_stream(c10::DeviceIndex device) {
  static std::map<c10::DeviceIndex, c10::cuda::CUDAStream> streams;
  return streams.try_emplace(device, c10::cuda::getStreamFromPool(false, device)).first->second;
}

}  // namespace

bool can_capture(torch::Device device) {
  return device.is_cuda();
}

std::function<void()> capture(torch::Device device, const std::function<void()>& warm_up,
                              const std::function<void()>& work) {
  const c10::cuda::CUDAStream stream = capture_stream(device.index());
  c10::cuda::getCurrentCUDAStream(device.index()).synchronize();
  const c10::cuda::CUDAStreamGuard on_stream(stream);
  warm_up();
  stream.synchronize();
  // A graph has a pool of its own, and the pools of ended graphs are freed only here.
  c10::cuda::CUDACachingAllocator::emptyCache();
  const auto graph = std::make_shared<at::cuda::CUDAGraph>();
  graph->capture_begin({0, 0}, cudaStreamCaptureModeThreadLocal);
  try {
    work();
  } catch (...) {
    graph->capture_end();  // Else the stream would refuse all later work.
    throw;
  }
  graph->capture_end();
  return [graph] { graph->replay(); };
}

bool has_bfloat16(torch::Device device) {
  constexpr int kAmpere = 8;
  if (!device.is_cuda()) return false;
  int major = 0;
  C10_CUDA_CHECK(cudaDeviceGetAttribute(&major, cudaDevAttrComputeCapabilityMajor, device.index()));
  return major >= kAmpere;
}

}  // namespace batteryrul::nn

#else

namespace batteryrul::nn {

bool can_capture(torch::Device /*device*/) {
  return false;
}

std::function<void()> capture(torch::Device /*device*/, const std::function<void()>& /*warm_up*/,
                              const std::function<void()>& /*work*/) {
  throw std::logic_error("this build has no CUDA graphs");
}

bool has_bfloat16(torch::Device /*device*/) {
  return false;
}

}  // namespace batteryrul::nn

#endif
