#pragma once

#include "checked_graph.h"

namespace batteryrul::graph {

/// Runs a graph on the kernels. A window's result does not depend on the others beside it.
class Runner {
 public:
  explicit Runner(CheckedGraph graph);

  int64_t input_size() const { return size_of(graph_.steps().front().shape); }
  int64_t result_size() const { return size_of(graph_.steps().back().shape); }
  /// So many windows at once stay in the cache.
  int64_t batch() const;

  /// Takes whole windows, one after another. The results last until this thread's next call of any
  /// runner, and threads may call at once.
  std::span<const float> run(std::span<const float> windows) const;

 private:
  CheckedGraph graph_;
  /// Steps share a buffer if one's result is done with before the other's is made.
  std::vector<size_t> buffer_of_;
  size_t buffer_count_ = 0;
};

}  // namespace batteryrul::graph
