#pragma once

#include <filesystem>
#include <map>

#include "batteryrul/tables/table.h"
#include "batteryrul/tuning/sampler.h"

namespace batteryrul::tuning {

inline constexpr int kStudyFormatVersion = 1;
inline constexpr const char* kStudyFile = "study.json";
inline constexpr const char* kTrialsFile = "trials.csv";
inline constexpr const char* kBestFile = "best.json";

struct Trial : Observation {
  /// How it stood at each point where trials are compared. Lower is better.
  std::map<std::string, double> rungs;
  double seconds = 0;
  /// Why it was pruned or failed.
  std::string note;
};

/// The state of a search, as its folder holds it.
struct Study {
  /// Of the config, the data and the search, but not of the number of trials.
  std::string fingerprint;
  /// The most trials that were asked for.
  int64_t planned = 0;
  std::vector<Trial> trials;

  /// An InputError if it is damaged, or of a newer format.
  static Study read(const std::filesystem::path& file);
  void write(const std::filesystem::path& file) const;

  /// The place of the finished trial with the lowest score.
  std::optional<size_t> best() const;

  /// Whether `value` at `rung` is worse than three quarters of the finished trials were there. It
  /// takes five of those to judge.
  bool is_hopeless(const std::string& rung, double value) const;

  tables::Table table(const Space& space, const std::string& measure) const;
};

}  // namespace batteryrul::tuning
