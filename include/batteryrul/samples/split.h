#pragma once

#include <optional>
#include <string>
#include <vector>

#include "batteryrul/samples/windows.h"

namespace batteryrul::samples {

/// Some of the cells: those whose names match a pattern, or else a random share.
struct CellChoice {
  double share = 0;
  std::vector<std::string> patterns;
};

/// The config's "split" section.
struct SplitSettings {
  enum class Kind {
    kAuto,
    kRandomWindows,
    kChronological,
    kCells,
    kCellFolds,
    kLabFolds,
    kFewSpent
  };
  /// What a share of validation data is made of, when cells are held out for testing.
  enum class Unit { kAuto, kCells, kTime, kWindows };

  Kind kind = Kind::kAuto;
  /// A share of everything.
  CellChoice test;
  /// A share of what testing leaves.
  CellChoice validation;
  Unit validation_by = Unit::kAuto;
  /// If not empty, only these cells are trained on or, in a split within cells, used at all.
  std::vector<std::string> train;
  /// The share of the training cells' windows that is tested too.
  double test_windows = 0;
  /// Whether the inputs of a test window may reach back before the test part, in a split in time.
  bool overlap = true;
  /// 0 leaves one cell out at a time.
  int64_t folds = 0;
  /// Whether there are fewer folds where there are fewer cells.
  bool fit_folds = false;
  std::optional<uint64_t> seed;
  /// Whether cells are dealt to the folds at random, or else in the order of their names.
  bool shuffle = true;
  /// For kFewSpent: how many cells each of the `folds` draws trains on. All others are tested.
  int64_t spent = 0;
  /// Whether the cells that no part takes are pretrained on, without their labels.
  bool pretrains_on_rest = false;

  bool has_folds() const { return kind >= Kind::kCellFolds; }

  static SplitSettings read(Options& options);
  /// The section of a config that read() turns into these settings.
  Json written() const;

  /// With what "auto" stands for, given so many cells.
  SplitSettings settled(size_t cells) const;
};

/// The name of the kind in configs and tables.
std::string name_of(SplitSettings::Kind kind);

/// What kAuto stands for: by cell where there are enough, else in time.
SplitSettings::Kind default_split(const SplitSettings& settings, size_t cells);

/// No window is in two of these.
struct Partition {
  Windows train;
  Windows validation;
  Windows test;
};

/// Whether a cell that the split did not see, as it has no label, may be trained on.
bool may_train_on(const std::string& cell, const SplitSettings& settings);

/// Whether `pattern` is the cell's name, or matches it as in a shell.
bool names_cell(const std::string& pattern, const std::string& cell);

/// For each fold, or the only one, a partition for each of the `members` of an ensemble. They test
/// on the same windows, and where validation is by cell, each validates on other cells. It is an
/// InputError if a part that was asked for is empty.
std::vector<Partition> split(std::span<const Series> series, const Task& task,
                             const SplitSettings& settings, uint64_t seed, int64_t members = 1);

}  // namespace batteryrul::samples
