#include "gpu_scope.h"

#include <torch/version.h>

namespace batteryrul::train {
namespace {

// From 2.9 on the older functions throw if the host has used the newer ones.
#if TORCH_VERSION_MAJOR * 100 + TORCH_VERSION_MINOR >= 209
#if TORCH_VERSION_MINOR == 9 && TORCH_VERSION_MAJOR == 2
constexpr auto kCuda = "cuda";
constexpr auto kProducts = "matmul";
constexpr auto kTf32 = "tf32";
constexpr auto kIeee = "ieee";
constexpr auto kInherited = "none";
#else
constexpr auto kCuda = at::Float32Backend::CUDA;
constexpr auto kProducts = at::Float32Op::MATMUL;
constexpr auto kTf32 = at::Float32Precision::TF32;
constexpr auto kIeee = at::Float32Precision::IEEE;
constexpr auto kInherited = at::Float32Precision::NONE;
#endif

bool uses_tf32() {
  return at::globalContext().float32Precision(kCuda, kProducts) == kTf32;
}

void use_tf32(bool on) {
  at::globalContext().setFloat32Precision(kCuda, kProducts, on ? kInherited : kIeee);
  if (on && !uses_tf32()) at::globalContext().setFloat32Precision(kCuda, kProducts, kTf32);
}
#else
bool uses_tf32() {
  return at::globalContext().allowTF32CuBLAS();
}

void use_tf32(bool on) {
  at::globalContext().setAllowTF32CuBLAS(on);
}
#endif

}  // namespace

GpuScope::GpuScope(torch::Device device) {
  if (!device.is_cuda()) return;
  current_.reset_device(device);
  generator_ = at::globalContext().defaultGenerator(device);
  random_state_ = generator_->get_state();
  had_tf32_ = uses_tf32();
  if (had_tf32_) use_tf32(false);
}

GpuScope::~GpuScope() {
  if (generator_) generator_->set_state(random_state_);
  if (had_tf32_) use_tf32(true);
}

}  // namespace batteryrul::train
