#pragma once

#include "batteryrul/eval/forecast.h"
#include "batteryrul/experiment/predictor.h"
#include "batteryrul/report/table.h"

/// The tables that predict prints.
namespace batteryrul::experiment {

report::Table empty_prediction_table();

/// A row for each step. The notes stand in the first.
void add_prediction(report::Table& table, const eval::Forecast& forecast);

/// A table of predictions in plain words, with what a person needs and no more.
report::Table predictions_for_people(const report::Table& table, const samples::Task& task,
                                     double level);

/// A row for each milestone of each cell, and one for each cell that has no answer.
report::Table curve_table(const Predictor& predictor);

/// The same with whole cycles.
report::Table curves_for_people(report::Table table);

}  // namespace batteryrul::experiment
