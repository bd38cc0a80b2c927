#pragma once

#include <span>

#include "batteryrul/experiment/member.h"
#include "batteryrul/experiment/run_file.h"

namespace batteryrul::experiment {

/// Writes the members' networks as graphs. It writes nothing, and says so, unless each is one.
bool write_graphs(const std::filesystem::path& path, std::span<const Member> members);

/// Puts a graph in the place of the member's network, for a run that stores none. Any other model
/// stays as it is.
void trace_to_graph(Member& member, int threads);

/// Whether it predicts from a graph, which threads may ask at once.
bool is_graph(const train::Estimator& model);

/// The graphs of a run, which predict without LibTorch.
class GraphFile {
 public:
  /// An InputError if the file is damaged, or of a newer format.
  explicit GraphFile(const RunFile& file);

  /// It takes its weights in load(), and cannot be fitted.
  std::unique_ptr<train::Estimator> estimator(size_t member, const samples::Problem& problem,
                                              int threads) const;

 private:
  std::string name_;
  std::shared_ptr<const Json> document_;
};

}  // namespace batteryrul::experiment
