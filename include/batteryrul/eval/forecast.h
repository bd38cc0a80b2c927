#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace batteryrul::eval {

enum class Split { kTrain, kValidation, kTest };

const char* name_of(Split split);

/// How sure a model of life is, before calibration.
struct Band {
  /// A low and a high quantile of RUL.
  double low = 0;
  double high = 0;
  /// The cycles since the cell's first row.
  double age = 0;
  /// How many other cells it was shown.
  int64_t precedents = 0;
};

/// What was predicted at one cycle of one cell.
struct Forecast {
  Split split = Split::kTest;
  int64_t fold = 0;
  std::string cell;
  /// The last cycle seen, and how many rows past it the first value lies.
  double cycle = 0;
  int64_t first_step = 0;
  /// A value for each step; NaN where nothing was measured.
  std::vector<double> actual;
  /// The same steps from each predictor: the model, then the baselines.
  std::vector<std::vector<double>> predicted;
  /// The model's interval at each step, once a calibration has set it.
  std::vector<double> lower;
  std::vector<double> upper;
  /// What a reader of this forecast must know, a clause each.
  std::vector<std::string> notes;
  std::optional<Band> band;
  /// For a running cell: its SOH at `cycle` and, if the target is RUL, its end of life with the
  /// interval.
  double soh = NAN;
  double end_of_life = NAN;
  double earliest_end = NAN;
  double latest_end = NAN;
  /// Whether its record shows the end of life, so that nothing was predicted.
  bool is_spent = false;
};

using ForecastSink = std::function<void(const Forecast&)>;

}  // namespace batteryrul::eval
