#pragma once

#include <filesystem>

#include "batteryrul/sweep/sweep.h"

namespace batteryrul::sweep {

/// One training. Its name says what it is, and ends in a checksum of its config and in its seed, so
/// an experiment that was edited is trained anew, and one that stands in two tables is trained
/// once.
struct Job {
  std::string name;
  experiment::ConfigSource config;

  static Job of(const Variant& variant, int64_t seed);

  /// Under the folder of a sweep.
  std::filesystem::path run() const { return "runs/" + name; }
  std::filesystem::path config_file() const { return "jobs/" + name + ".json"; }
  std::filesystem::path log() const { return "jobs/" + name + ".log"; }

  bool is_finished(const std::filesystem::path& folder) const;
};

struct Backlog {
  /// Those that are not finished, each with its config written.
  std::vector<Job> jobs;
  int64_t finished = 0;
  /// Why jobs were left out: their data is missing.
  std::vector<std::string> lacks;
};

Backlog prepare_jobs(const std::vector<Sweep>& sweeps, const std::filesystem::path& folder,
                     const std::filesystem::path& data_folder);

}  // namespace batteryrul::sweep
