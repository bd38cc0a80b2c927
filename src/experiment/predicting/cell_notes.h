#pragma once

#include "batteryrul/experiment/manifest.h"
#include "tasks/forecaster.h"

namespace batteryrul::experiment {

/// Says, for each new cell, why its answer may be wrong or needless.
class CellNotes {
 public:
  CellNotes(const Manifest& manifest, const samples::Task& task,
            const tasks::Forecaster& forecaster);

  /// For the forecast from `row`, by that row and earlier ones alone. A cell that is past its end
  /// of life gets a RUL of 0, and one that may be gets an interval from 0. This also sets its SOH
  /// and its end of life.
  void annotate(eval::Forecast& forecast, const samples::Series& series, int64_t row);

  /// Only what is unlike the training data, for a cell that is being scored.
  std::vector<std::string> check(const samples::Series& series, int64_t row);

  /// One warning for each kind of note, with the cells whose latest forecast has it. In a whole
  /// test, spent cells are no news.
  void warn(bool is_whole_test = false) const;

 private:
  void note_end_of_life(eval::Forecast& forecast, const samples::Series& series, int64_t row);

  const samples::Task& task_;
  samples::Fitted fitted_;
  const tasks::Forecaster& forecaster_;
  std::map<std::string, std::vector<std::string>> latest_warnings_;
};

}  // namespace batteryrul::experiment
