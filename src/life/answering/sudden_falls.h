#pragma once

#include "batteryrul/samples/series.h"

namespace batteryrul::life {

/// A fall so far below the course before it that it may be a knee as well as a step, or a bad
/// measurement.
struct SuddenFall {
  /// The last row before it.
  int64_t from;
  /// For each unit of age, if nothing after it shows that it has stopped. Else 0.
  double rate;
};

/// One that weighs on the answer from `row`, by that row and earlier ones alone.
std::optional<SuddenFall> sudden_fall(const samples::Series& series, int64_t row);

}  // namespace batteryrul::life
