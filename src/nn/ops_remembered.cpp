#include <string>
#include <unordered_map>

#include "remembered.h"
#include "tape.h"

namespace batteryrul::nn {
namespace {

/// The results of windows, known by their bytes.
class Results {
 public:
  Results(int64_t batch, int64_t window_size, int64_t result_size)
      : batch_(batch), window_size_(window_size), result_size_(result_size) {}

  /// False if any window is new.
  bool recall(const float* windows, float* out) const {
    for (int64_t i = 0; i < batch_; ++i) {
      const auto known = results_.find(bytes_of(windows, i));
      if (known == results_.end()) return false;
      std::copy_n(known->second.data(), result_size_, out + i * result_size_);
    }
    return true;
  }

  void keep(const float* windows, const float* out) {
    // Windows with noise are all new, and would fill any room.
    constexpr int64_t kMostFloats = 16'000'000;
    constexpr int64_t kOverhead = 32;
    if (std::ssize(results_) * (window_size_ + result_size_ + kOverhead) > kMostFloats) return;
    for (int64_t i = 0; i < batch_; ++i, out += result_size_)
      results_.try_emplace(bytes_of(windows, i), out, out + result_size_);
  }

 private:
  std::string bytes_of(const float* windows, int64_t index) const {
    return {reinterpret_cast<const char*>(windows + index * window_size_),
            window_size_ * sizeof(float)};
  }

  int64_t batch_;
  int64_t window_size_;
  int64_t result_size_;
  std::unordered_map<std::string, std::vector<float>> results_;
};

}  // namespace

Tensor remembered(const Tensor& x, const std::function<Tensor(const Tensor&)>& function) {
  Tape* tape = Tape::current();
  // A recording that predicts may outlive the weights, and a rollout's windows need a gradient.
  if (tape == nullptr || !tape->differentiates() || tape->needs_gradient(x)) return function(x);
  const float* in = tape->read(x);
  const auto part = std::make_shared<Tape>();
  const Tensor fresh =
      part->record([&] { return function(torch::from_blob(floats(x), x.sizes())); }, false);
  const int64_t batch = x.size(0);
  const auto results = std::make_shared<Results>(batch, x.numel() / batch, fresh.numel() / batch);
  Tensor out = tape->output(fresh.sizes());
  tape->add(out, {}, [=, to = floats(out)] {
    if (results->recall(in, to)) return;
    part->run(0);
    std::copy_n(floats(fresh), fresh.numel(), to);
    results->keep(in, to);
  });
  return out;
}

}  // namespace batteryrul::nn
