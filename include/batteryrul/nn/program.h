#pragma once

#include <functional>
#include <map>
#include <memory>

#include "batteryrul/nn/tensor.h"

namespace batteryrul::nn {

/// A function of a batch of sample indices, written with the operations of ops.h.
///
/// Plain, it is called for each batch. Fused, it is called once for each batch size, to record
/// kernels and their buffers; a batch then replays those, with no dispatch, no autograd and no
/// allocation. A recording keeps the addresses of the tensors it saw, and the modes of the blocks.
class Program {
 public:
  using Function = std::function<Tensor(const Tensor& indices)>;

  struct Mode {
    /// Only for float tensors on the CPU.
    bool fused = false;
    /// Whether to add the gradient of the result's sum to that of each parameter.
    bool differentiate = false;
  };

  Program(Function function, Mode mode);
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;
  ~Program();

  /// Runs on order[first, first + count). All randomness follows from `seed`. The result holds
  /// until the next run.
  const Tensor& run(const Tensor& order, int64_t first, int64_t count, uint64_t seed);

  /// Records for batches of `count` now, instead of at the first of them.
  void prepare(int64_t count);

  /// Whether a sample's result is the same to the bit in a batch of any size. That holds for the
  /// kernels, but LibTorch rounds differently at different sizes.
  bool ignores_batch_size();

 private:
  struct Recording;

  Function function_;
  Mode mode_;
  std::map<int64_t, std::unique_ptr<Recording>> recordings_;
  Tensor plain_result_;
};

/// Seeds the generator that LibTorch draws from on `device`, and no other.
void seed_generator(torch::Device device, uint64_t seed);

}  // namespace batteryrul::nn
