#pragma once

#include "batteryrul/experiment/run.h"

/// Warnings about new data that a run can read, but may answer wrongly.
namespace batteryrul::experiment {

/// Of files that the run was trained on.
void warn_of_training_data(const Manifest& manifest, const data::Dataset& dataset);

/// Of units taken over from training, and of a threshold that a model of RUL cannot follow.
void warn_of_reading(const Config& trained, const Config& now, const NewData& data);

/// Finds inputs that lie far outside the training range, and cells of another size.
class StrangeInputs {
 public:
  StrangeInputs(const Manifest& manifest, const samples::Task& task);

  /// Notes for the window that ends at `row`.
  std::vector<std::string> notes_at(const samples::Series& series, int64_t row);

  /// One warning for each input, with the cells whose latest window was noted for it.
  void warn() const;

 private:
  const samples::Task& task_;
  samples::Fitted fitted_;
  std::map<std::string, std::vector<std::string>> latest_notes_;
};

/// If the cell was known by the forecast's cycle to be past its end of life, notes it, and sets a
/// RUL to 0.
bool mark_if_dead(eval::Forecast& forecast, const samples::Series& series,
                  const samples::Task& task);

}  // namespace batteryrul::experiment
