#pragma once

#include "batteryrul/eval/forecast.h"
#include "batteryrul/experiment/predictor.h"
#include "batteryrul/tables/table.h"

/// The tables that predict prints.
namespace batteryrul::experiment {

tables::Table empty_prediction_table();

/// A row for each step. The notes stand in the first.
void add_prediction(tables::Table& table, const eval::Forecast& forecast);

/// A table of predictions in plain words, with what a person needs and no more.
tables::Table predictions_for_people(const tables::Table& table, const samples::Task& task,
                                     double level, const std::string& age_unit = "cycles");

/// A row for each milestone of each cell, and one for each cell that has no answer.
tables::Table curve_table(const Predictor& predictor);

/// The same with whole cycles.
tables::Table curves_for_people(tables::Table table);

}  // namespace batteryrul::experiment
