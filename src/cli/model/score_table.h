#pragma once

#include "batteryrul/experiment/run.h"
#include "batteryrul/report/table.h"

namespace batteryrul::cli {

/// The table that eval prints, of one run or several.
class ScoreTable {
 public:
  struct Detail {
    bool by_cell = false;
    bool by_step = false;
  };

  explicit ScoreTable(Detail detail) : detail_(detail) {}

  /// Adds a run's rows, and warns of what a reader of them must know.
  void add(const std::string& name, const experiment::Run& run, const eval::Scores& scores,
           bool on_new_data);

  /// Without the optional columns that no run calls for.
  report::Table table() const;

 private:
  Detail detail_;
  bool has_windows_ = false;
  bool has_lives_ = false;
  std::vector<report::Row> rows_;
};

}  // namespace batteryrul::cli
