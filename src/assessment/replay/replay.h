#pragma once

#include "batteryrul/experiment/run.h"
#include "batteryrul/tables/table.h"

/// Scores a model on finished tests, as if each were in progress. docs/reference/methods.md defines
/// the measures.
namespace batteryrul::assessment {

struct ReplayOptions {
  double level = eval::kDefaultLevel;
  /// Names or patterns of the only sets to replay, in a folder of labs; empty for all.
  std::vector<std::string> sets;
  /// Whether each set has rows of its own, after those of the mean over the sets.
  bool by_set = false;
};

/// The columns that hold figures, all in percent.
const std::vector<std::string>& replay_measures();

/// A row for the model, and one for each naive answer. Where the run has members that never saw a
/// set's lab, only those answer for it.
tables::Table replay(const experiment::Run& run, const experiment::NewData& data,
                     const train::Runtime& runtime, const ReplayOptions& options);

/// The same with a row for each measure.
tables::Table replay_for_people(const tables::Table& table);

}  // namespace batteryrul::assessment
