#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "batteryrul/eval/forecast.h"
#include "batteryrul/samples/task.h"

/// Conformal intervals: a prediction is widened by a quantile of the errors on data that did not
/// train the model.
namespace batteryrul::eval {

inline constexpr double kDefaultLevel = 0.9;

/// What the errors were measured on, from the best to the worst.
enum class Evidence { kHeldOutLabs, kHeldOutCells, kHeldOutWindows, kTrainingWindows };

struct Caveat {
  std::string cause;
  std::string effect;

  std::string sentence() const { return cause + ", so " + effect; }
};

struct Calibration {
  Evidence evidence = Evidence::kTrainingWindows;
  /// Cells if they were held out, else windows.
  int64_t count = 0;
  /// If above 0, an error is a ratio: |log((actual + offset) / (prediction + offset))|. So the
  /// intervals of RUL narrow as it falls.
  double offset = 0;
  /// What the error of each step is divided by. If empty, the root of the step, as in a rollout.
  std::vector<double> step_scales;
  /// Of the errors, evenly spaced from the least to the largest. Every cell weighs the same.
  std::vector<double> quantiles;
  /// For forecasts with a band, an error is counted in lengths of the band on its side. These are
  /// of the forecasts that were shown no spent cell, and `quantiles` of the others.
  std::vector<double> unaided_quantiles;
  /// Whether a band stands for a whole distribution, whose far tails follow a rule. Its errors then
  /// have signs, and are above 0 where the truth was longer.
  bool has_whole_bands = false;

  /// The error that an interval at `level` allows.
  double allowance(double level) const;
  /// The same in lengths of a band, for a forecast with or without spent cells.
  double band_allowance(double level, bool is_aided) const;
  /// The lengths, below 0 on the short side, that this share of the truths falls short of.
  double lengths_at(double share, bool is_aided) const;
  double scale_of(size_t step) const;

  /// The forecast with its `lower` and `upper` set.
  Forecast widened(Forecast forecast, double level) const;

  /// For a model that started from another, whose calibration counts as much as a few cells.
  Calibration blended_with(const Calibration& former) const;

  /// Why intervals at `level` may not keep it, if there is a reason.
  std::optional<Caveat> caveat(double level) const;
};

/// Gathers the errors of the model's forecasts, and keeps those that are the best evidence.
class Calibrator {
 public:
  explicit Calibrator(const samples::Task& task);

  void add(const Forecast& forecast, Evidence evidence);
  /// As if the cells in `except` had never been added.
  Calibration finish(const std::set<std::string>& except = {}) const;

 private:
  struct Error {
    /// For a band, kAided or kUnaided.
    int32_t step;
    float actual;
    float excess;
  };

  Calibration of_bands(Calibration result, const std::set<std::string>& except) const;

  bool is_rul_;
  bool has_bands_ = false;
  bool has_whole_bands_ = false;
  int64_t scaled_steps_ = 0;
  Evidence evidence_ = Evidence::kTrainingWindows;
  int64_t windows_ = 0;
  std::map<std::string, std::vector<Error>> errors_;
};

}  // namespace batteryrul::eval
