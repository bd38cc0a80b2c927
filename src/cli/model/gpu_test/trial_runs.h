#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "batteryrul/core/json.h"
#include "batteryrul/tables/table.h"

namespace batteryrul::cli {

/// Where a trial run trains. A CPU stands in for a GPU by LibTorch's plain path.
struct Backend {
  std::string device;
  bool fused = true;
};

/// Small trainings on simulated cells, in a temporary folder that ends with this.
class TrialRuns {
 public:
  enum class Noise { kOff, kOn };

  TrialRuns();
  TrialRuns(const TrialRuns&) = delete;
  TrialRuns& operator=(const TrialRuns&) = delete;
  ~TrialRuns();

  /// The papers' seven, and the model of life.
  static std::vector<std::string> models();

  /// The model at its paper's size. Devices draw different random numbers, so they agree only
  /// without dropout and noise.
  Json config(const std::string& model, Noise noise) const;

  /// The folder of the finished run. It is trained once for each `label`.
  std::filesystem::path train(const Json& config, const Backend& backend,
                              const std::string& label = "");

  /// A run that got SIGKILL after its first epoch and before its last, for which `config` gets as
  /// many epochs as it takes.
  std::filesystem::path train_and_kill(Json& config, const Backend& backend);
  static void resume(const std::filesystem::path& run, const std::string& device);

  /// The runs of the seeds from 0 on, which one sweep has trained at the same time.
  std::vector<std::filesystem::path> sweep(const Json& config, const Backend& backend, int seeds);

  /// For every cycle of the cells.
  tables::Table predict(const std::filesystem::path& run, const std::string& device) const;

  static double step_ms(const std::filesystem::path& run, const Backend& backend);

 private:
  std::filesystem::path write_config(Json config, const Backend& backend,
                                     const std::string& label) const;
  std::filesystem::path new_folder();

  std::filesystem::path folder_;
  int folders_ = 0;
};

}  // namespace batteryrul::cli
