#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "batteryrul/eval/baselines.h"
#include "batteryrul/eval/calibration.h"
#include "batteryrul/eval/scores.h"
#include "batteryrul/samples/encoding.h"

namespace batteryrul::experiment {

/// Of the whole run folder. Raise it when a stored file changes meaning, and migrate the older
/// ones.
inline constexpr int kRunFormatVersion = 4;

struct DataFile {
  std::string path;
  std::string sha256;
};

struct SplitPart {
  int64_t windows = 0;
  std::vector<std::string> cells;
};

/// What one model of a run learned besides its weights. A run has one for each member of the
/// ensemble, in each fold of its split.
struct Fold {
  std::map<std::string, SplitPart> split;
  samples::Fitted scalers;
  eval::NaiveBaselines baselines;
  /// The labs whose cells it has learned from, where those are named.
  std::vector<std::string> labs;
};

struct Manifest {
  bool finished = false;
  std::string batteryrul_version;
  std::string libtorch_version;
  std::string device;
  int threads = 1;
  bool simulated = false;
  std::vector<DataFile> data;
  std::vector<std::string> notes;
  std::vector<Fold> folds;
  std::vector<eval::Life> lives;
  /// For each fold's test data, which takes no part in it. Format 1 has none.
  std::vector<eval::Calibration> calibrations;
  /// For new data.
  eval::Calibration calibration;
  /// Of the run's other files, by name.
  std::map<std::string, std::string> checksums;
  /// What a model of life is shown beside a new cell. Pretraining keeps none.
  std::vector<samples::SpentCell> spent_cells;

  /// The first fold's, with the ranges of all.
  samples::Fitted widest_ranges() const;

  /// An InputError if it is damaged, or of a newer format.
  static Manifest read(const std::filesystem::path& file);
  void write(const std::filesystem::path& file) const;
};

}  // namespace batteryrul::experiment
