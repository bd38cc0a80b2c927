#pragma once

#include <map>
#include <string>
#include <vector>

#include "batteryrul/experiment/config.h"

/// Experiments declared as data: configs, and the values to vary.
namespace batteryrul::sweep {

inline constexpr size_t kMostVariants = 10'000;
inline constexpr const char* kAllCells = "all";

struct Variant {
  std::string label;
  experiment::ConfigSource config;
  /// The same network before any training, if the sweep asks for its score.
  std::optional<experiment::ConfigSource> untrained;
  /// The name of the one that it is of.
  std::string experiment;
};

struct Experiment {
  std::string name;
  std::vector<Variant> variants;
  /// Columns of eval's table, on the test data.
  std::vector<std::string> measures;
  /// Names or patterns, each with rows of its own.
  std::vector<std::string> cells;
  /// If not empty, it trains nothing, and is the mean over these experiments and cells of theirs.
  std::vector<std::pair<std::string, std::string>> mean_of;
  /// Whether it has one row, the mean over the variants, in place of a row for each.
  bool joins_variants = false;
  /// If not empty, each run is scored by replaying these sets of its data, and `cells` names sets.
  std::vector<std::string> replayed;
};

struct PublishedFigure {
  double value;
  std::string source;
};

/// What the command line changes in every sweep.
struct Adjustments {
  /// A few epochs and one seed, to see that everything runs.
  bool quick = false;
  std::vector<int64_t> seeds;
  std::vector<std::string> assignments;
  /// If not empty, they replace those of every experiment.
  std::vector<std::string> measures;
};

struct Sweep {
  std::string name;
  std::string title;
  std::vector<std::string> about;
  bool quick = false;
  /// Whether variants are listed from the best to the worst.
  bool rank = false;
  std::vector<int64_t> seeds;
  std::vector<Experiment> experiments;
  /// By experiment, variant, cells and measure.
  std::map<std::array<std::string, 4>, PublishedFigure> published;
  /// Whether tables for people show every naive baseline, and not only the best.
  bool every_naive = false;
  /// Whether each network is also scored before any training, with the first seed.
  bool scores_untrained = false;

  /// A file, or the name of a shipped sweep. Every config in it is checked.
  static Sweep read(const std::string& file, const Adjustments& adjustments);
};

}  // namespace batteryrul::sweep
