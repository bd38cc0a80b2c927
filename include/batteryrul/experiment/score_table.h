#pragma once

#include <set>

#include "batteryrul/experiment/run.h"
#include "batteryrul/tables/table.h"

namespace batteryrul::experiment {

/// How the protocol of a run ends whose scores saw the future.
inline constexpr const char* kLeakMark = " (leak)";

/// The table that eval prints, of one run or several.
class ScoreTable {
 public:
  struct Detail {
    bool by_cell = false;
    bool by_step = false;
  };

  explicit ScoreTable(Detail detail);

  void add(const std::string& name, const Run& run, const eval::Scores& scores, bool on_new_data);

  /// Without the optional columns that no run calls for.
  tables::Table table() const;

  /// The test rows and the main measures.
  tables::Table for_people() const;
  /// For each run, a sentence on whether its model beat the naive answers on the test data.
  std::vector<std::string> verdicts() const;

  /// The columns that hold a figure to judge a model of this task by.
  static std::vector<std::string> measures_of(const samples::Task& task);

 private:
  Detail detail_;
  std::set<std::string> unused_;
  std::vector<tables::Row> rows_;
  std::vector<std::pair<std::string, std::string>> verdicts_;
};

/// What a reader of a run's scores must know, a sentence each.
std::vector<std::string> limits_of(const Run& run, const eval::Scores& scores, bool on_new_data,
                                   double level);

}  // namespace batteryrul::experiment
