#pragma once

#include "batteryrul/experiment/overview.h"
#include "batteryrul/experiment/run.h"
#include "batteryrul/experiment/training.h"
#include "fine_tuning.h"

namespace batteryrul::experiment {

/// Everything that is settled before training: the data read, cleaned, split and scaled.
struct Plan {
  Config config;
  std::vector<samples::Series> series;
  /// Cells without labels that may be trained on.
  std::vector<samples::Series> censored;
  /// One for each member of the ensemble, fold after fold. The manifest has as many.
  std::vector<samples::Partition> partitions;
  Manifest manifest;
  Overview overview;
  /// The run that train.init names.
  std::shared_ptr<const Run> origin;
  /// With an origin, one for each partition.
  std::vector<Start> starts;

  /// For a config whose paths are located. A table in memory takes the place of its file.
  static Plan make(Config config, std::string_view table, std::string_view conditions_table);
  /// The same for data that is read already.
  static Plan of(Config given, data::Dataset dataset);

  size_t folds() const { return partitions.size() / config.training.ensemble; }
  const samples::Windows& windows(size_t member, eval::Split split) const;

  std::set<std::string> labs_in(size_t member, eval::Split split) const;
  /// The member's training cells, then the censored ones that its split allows.
  std::vector<const samples::Series*> cells_to_learn_from(size_t member) const;
  std::vector<const samples::Series*> censored_to_learn_from(size_t member) const;
  /// The kept cells that a member is shown beside those of a split: never those of the test, and
  /// those of the validation only beside the test.
  samples::SpentCells cells_to_show(size_t member, eval::Split split) const;

  /// Untrained, or with the weights of the origin.
  Member member(size_t index, const train::Runtime& runtime) const;
  train::History fit(const Member& member, size_t index,
                     const train::Checkpoints& checkpoints) const;
};

inline constexpr std::array kSplits = {eval::Split::kTrain, eval::Split::kValidation,
                                       eval::Split::kTest};

}  // namespace batteryrul::experiment
