#pragma once

#include <optional>
#include <span>

#include "batteryrul/nn/trace.h"

/// A trained network as a list of operations, which is stored in a run and needs no LibTorch.
namespace batteryrul::graph {

using Operation = nn::Trace::Operation;
using Step = nn::Trace::Step;
using Shape = std::vector<int64_t>;

inline constexpr size_t kMaxSteps = 10'000;
/// Of all the steps together, for one window.
inline constexpr int64_t kMaxValues = int64_t{1} << 28;

int64_t size_of(std::span<const int64_t> shape);

/// The values that a step needs beside its result, for one window.
int64_t room_of(const Step& step, std::span<const Step> steps);

/// The trace of one window, in which every shape follows from those before it. No kernel that runs
/// it can therefore read or write out of bounds. Its last step is its result.
class CheckedGraph {
 public:
  /// An InputError that names the first step that is amiss.
  explicit CheckedGraph(std::vector<Step> steps);

  /// Of what the result depends on. Nothing if that has a step which no kernel runs.
  static std::optional<CheckedGraph> of(const nn::Trace& trace);

  const std::vector<Step>& steps() const { return steps_; }
  int64_t values_per_window() const { return values_; }

 private:
  std::vector<Step> steps_;
  int64_t values_ = 0;
};

}  // namespace batteryrul::graph
