#include "batteryrul/train/runtime.h"

#include <ATen/CPUGeneratorImpl.h>
#include <ATen/Parallel.h>
#include <ATen/detail/CUDAHooksInterface.h>
#include <dlfcn.h>
#include <torch/cuda.h>
#include <torch/version.h>

#include <charconv>

#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "batteryrul/kernels/parallel.h"
#include "batteryrul/nn/tensor.h"
#include "for_the_engine.h"

namespace batteryrul::train {
namespace {

int ask_openblas(const char* function) {
  const auto get = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, function));
  return get != nullptr ? get() : 0;
}

// OpenBLAS's pthread build has a pool of its own, which fights LibTorch's OpenMP threads.
void set_openblas_threads(int count) {
  constexpr int kPthreadBuild = 1;
  const auto set = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "openblas_set_num_threads"));
  if (set != nullptr && ask_openblas("openblas_get_parallel") == kPthreadBuild) set(count);
}

std::string choose_device(const std::string& asked) {
  if (asked == "cpu") return asked;
  const int gpus = gpu_count();
  const char* why_none =
      at::hasCUDA() ? "no CUDA GPU was found" : "this build has no CUDA, or no GPU was found";
  if (asked == "auto") {
    log::info("device: ", gpus > 0 ? "cuda:0" : concat("cpu (", why_none, ")"));
    return gpus > 0 ? "cuda:0" : "cpu";
  }
  std::string named = asked == "cuda" ? "cuda:0" : asked;
  const std::string prefix = "cuda:";
  int index = -1;
  const char* end = named.data() + named.size();
  if (!named.starts_with(prefix) ||
      std::from_chars(named.data() + prefix.size(), end, index).ptr != end || index < 0) {
    throw InputError("--device cannot be ", in_quotes(asked), "; use auto, cpu, cuda or cuda:N");
  }
  if (gpus == 0)
    throw InputError("--device ", asked, ": ", why_none,
                     "; use --device cpu, or see `batteryrul doctor`");
  if (index >= gpus)
    throw InputError("--device ", asked, ": this machine has ", counted(gpus, "GPU"),
                     ", numbered from 0");
  return named;
}

}  // namespace

Runtime start_runtime(const std::string& device, int threads) {
  set_openblas_threads(1);
  at::set_num_threads(1);  // Until a network asks for more. OpenBLAS follows it too.
  return {choose_device(device), threads_for(threads)};
}

std::function<void()> borrow_libtorch() {
  return [blas = ask_openblas("openblas_get_num_threads"), threads = at::get_num_threads(),
          random = at::detail::getDefaultCPUGenerator().get_state()] {
    kernels::set_threads(1);
    at::set_num_threads(threads);
    set_openblas_threads(blas);
    at::Generator(at::detail::getDefaultCPUGenerator()).set_state(random);
  };
}

void assign_threads(int threads, bool fused) {
  kernels::set_threads(fused ? threads : 1);
  at::set_num_threads(fused ? 1 : threads);
}

std::string describe_failure(const std::exception& error) {
  const std::string_view text = error.what();
  // LibTorch appends a stack trace to its first line.
  std::string line(text.substr(0, text.find('\n')));
  // The allocator throws a type of its own, but the runtime, cuBLAS and cuDNN only say so.
  const auto says = [&](const char* words) { return line.find(words) != std::string::npos; };
  if (dynamic_cast<const c10::OutOfMemoryError*>(&error) == nullptr &&
      !says("CUDA error: out of memory") && !says("_STATUS_ALLOC_FAILED"))
    return line;
  return concat(
      "the GPU is out of memory; lower train.batch, task.window or the model's width, run "
      "fewer jobs on it, or use --device cpu (",
      line, ")");
}

int gpu_count() {
  return static_cast<int>(torch::cuda::device_count());
}

int libtorch_cuda_version() {
  const auto& hooks = at::detail::getCUDAHooks();
  return hooks.hasCUDART() ? static_cast<int>(hooks.versionCUDART()) : 0;
}

std::string libtorch_version() {
  return concat(TORCH_VERSION_MAJOR, ".", TORCH_VERSION_MINOR, ".", TORCH_VERSION_PATCH);
}

}  // namespace batteryrul::train
