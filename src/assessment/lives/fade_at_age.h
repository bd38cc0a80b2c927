#pragma once

#include "assessment/regression/regression.h"
#include "tasks/forecaster.h"

namespace batteryrul::assessment {

/// Measured if the cell's record reaches that age, and else forecast. It must have a record.
Range soh_at_age(const CellLife& cell, double age, const tasks::Forecaster& forecaster);

/// For each of the `planned` cells. The time that the `tested` ones take to lose 0.2%, 0.3% and so
/// on is regressed as life is, so hot cells speak for cool ones at the loss that those will reach.
std::vector<Range> planned_sohs_at_age(std::span<const CellLife> tested,
                                       std::span<const CellLife* const> planned, double age,
                                       const tasks::Forecaster& forecaster,
                                       RegressionOptions options, double level);

/// A distribution whose median and central interval at `level` these are.
LifeDistribution distribution_of(const Range& range, double level);

}  // namespace batteryrul::assessment
