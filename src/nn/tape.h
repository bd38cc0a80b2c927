#pragma once

#include <deque>
#include <functional>
#include <map>
#include <vector>

#include "batteryrul/nn/tensor.h"
#include "expansion.h"

namespace batteryrul::nn {

/// The kernel calls of one forward and backward pass, with their buffers.
///
/// A tensor is known by its address, so a view of the whole of it is the same tensor.
class Tape {
 public:
  using Step = std::function<void()>;
  /// Asked, in reverse order, for an operation's backward step. It is given the gradient of the
  /// output, which it may change.
  using Backward = std::function<Step(float* d_out)>;

  /// While it lives, operations are recorded on `tape`, or on none.
  class Scope {
   public:
    explicit Scope(Tape* tape);
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope();

   private:
    Tape* former_;
  };

  /// The tape that this thread is recording on, if any.
  static Tape* current();

  /// Records `function`, and returns its result, which every run() refills.
  Tensor record(const std::function<Tensor()>& function, bool differentiate);
  void run(uint64_t seed);

  // For operations, while recording:

  /// Checks that a kernel can read `tensor`, and keeps it alive.
  const float* read(const Tensor& tensor);
  Tensor output(at::IntArrayRef sizes);
  float* room(int64_t count);
  /// A seed that changes with each run.
  const uint32_t* new_seed();
  void add(const Tensor& out, const std::vector<Tensor>& inputs, Step forward,
           Backward backward = {});

  bool has_plain_steps() const { return has_plain_steps_; }
  bool differentiates() const { return differentiate_; }
  bool needs_gradient(const Tensor& tensor) const;
  /// For steps that run LibTorch code: it may hold parameters, and draw from LibTorch's generator.
  void note_plain_step(const Tensor& out, bool needs_gradient);
  void note_expansion(const Tensor& out, Expansion expansion);
  /// Null unless one was noted for `tensor` in this shape.
  const Expansion* expansion_of(const Tensor& tensor) const;

  // For a Backward:

  /// Where to write the gradient of `input`. What is not needed goes to waste.
  float* gradient(const Tensor& input);
  /// Where the gradient of `input` has been summed so far, or null if this is its first term.
  float* gradient_so_far(const Tensor& input) const;
  /// Where to add the gradient of `parameter`.
  float* parameter_gradient(const Tensor& parameter);

 private:
  struct Value {
    int64_t count;
    bool needs_gradient = false;
    float* gradient = nullptr;
  };
  struct Operation {
    const void* out;
    Backward backward;
  };

  void differentiate(const Tensor& result);
  float* borrow(int64_t count);

  bool differentiate_ = false;
  bool has_plain_steps_ = false;
  int64_t floats_held_ = 0;
  std::vector<Step> steps_;
  std::vector<Tensor> held_;
  std::deque<uint32_t> seeds_;

  std::map<const void*, Value> values_;
  std::map<const void*, std::pair<std::vector<int64_t>, Expansion>> expansions_;
  std::vector<Operation> operations_;
  /// Gradient buffers are used again as soon as they are free, which keeps them in the cache.
  std::multimap<int64_t, float*> spare_;
  std::multimap<int64_t, float*> spare_after_operation_;
  std::vector<Step> sums_after_operation_;
};

inline float* floats(const Tensor& tensor) {
  return tensor.data_ptr<float>();
}

}  // namespace batteryrul::nn
