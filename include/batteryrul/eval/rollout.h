#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "batteryrul/samples/series.h"

namespace batteryrul::eval {

/// The target one cycle after the last row of `history`.
using NextValue = std::function<double(const samples::Series& history)>;

/// Extends `history` with its own forecasts, for at least `steps`, and on until they reach the
/// threshold. It never goes past the task's limit.
std::vector<double> roll_out(samples::Series history, const samples::Task& task, int64_t steps,
                             const NextValue& next);

/// The cycle that lies `steps` rows after row `last`, at the mean spacing of the rows up to it.
double cycle_after(const samples::Series& series, int64_t last, int64_t steps);

/// The first cycle at which the forecasts that follow the measured `history` reach its threshold.
///
/// Measured capacity dips below the threshold before a smooth forecast gets there. With
/// rollout.scatter, the history's own scatter is laid over the forecasts, from each of its cycles
/// in turn, and the answer is the median of the ends of life that this gives.
std::optional<double> end_of_life(const samples::Series& history, const samples::Task& task,
                                  std::span<const double> forecasts);

}  // namespace batteryrul::eval
