#pragma once

#include "batteryrul/eval/forecast.h"
#include "batteryrul/report/table.h"

/// The table that predict prints.
namespace batteryrul::experiment {

report::Table empty_prediction_table();

/// A row for each step. The notes stand in the first.
void add_prediction(report::Table& table, const eval::Forecast& forecast);

}  // namespace batteryrul::experiment
