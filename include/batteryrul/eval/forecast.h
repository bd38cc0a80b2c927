#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace batteryrul::eval {

enum class Split { kTrain, kValidation, kTest };

const char* name_of(Split split);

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
};

using ForecastSink = std::function<void(const Forecast&)>;

}  // namespace batteryrul::eval
