#include "batteryrul/experiment/prediction_table.h"

#include <iomanip>

#include "batteryrul/core/text.h"

namespace batteryrul::experiment {
namespace {

double whole_cycles(const tables::Field& field) {
  return std::round(std::get<double>(field));
}

}  // namespace

tables::Table empty_prediction_table() {
  return {{"cell", "cycle", "step", "prediction", "lower", "upper", "note", "soh", "end_of_life",
           "end_of_life_lower", "end_of_life_upper"}};
}

void add_prediction(tables::Table& table, const eval::Forecast& forecast) {
  for (int64_t i = 0; i < std::ssize(forecast.lower); ++i) {
    table.rows.push_back({forecast.cell, forecast.cycle, forecast.first_step + i,
                          forecast.predicted.front()[i], forecast.lower[i], forecast.upper[i],
                          i == 0 ? join(forecast.notes, "; ") : "", forecast.soh,
                          forecast.end_of_life, forecast.earliest_end, forecast.latest_end});
  }
}

tables::Table predictions_for_people(const tables::Table& table, const samples::Task& task,
                                     double level, const std::string& age_unit) {
  if (task.target != samples::kRul || task.reach() > 0) return table.without_empty_columns();
  tables::Table shown{{"cell", "age", "SOH now", age_unit + " left",
                       concat(rounded_text(100 * level), "% interval"), "end of life", "note"}};
  for (const tables::Row& row : table.rows) {
    const auto at = [&](const char* column) { return row[table.place_of(column)]; };
    const double soh = std::get<double>(at("soh"));
    const double lower = whole_cycles(at("lower"));
    shown.rows.push_back(
        {at("cell"), whole_cycles(at("cycle")),
         std::isnan(soh) ? "" : concat(std::fixed, std::setprecision(1), 100 * soh, "%"),
         whole_cycles(at("prediction")),
         std::isnan(lower)
             ? ""
             : concat(exact_text(lower), " to ", exact_text(whole_cycles(at("upper")))),
         whole_cycles(at("end_of_life")), at("note")});
  }
  return shown.without_empty_columns();
}

tables::Table curve_table(const Predictor& predictor) {
  tables::Table table{{"cell", "soh", "cycle", "lower", "upper", "note"}};
  const std::vector<samples::Series>& cells = predictor.fleet().series;
  auto next = cells.begin();
  predictor.answer(/*all_cycles=*/false, [&](const eval::Forecast& answer) {
    std::string note = join(answer.notes, "; ");
    const std::vector<Milestone> curve = next != cells.end()
                                             ? predictor.curve(*next++, answer)
                                             : std::vector<Milestone>{{NAN, NAN, NAN, NAN}};
    for (const auto [soh, cycle, lower, upper] : curve) {
      // A threshold in Ah over a capacity in Ah is 0.8 only to the last digit but one.
      table.rows.push_back(
          {answer.cell, std::round(soh * 1e9) / 1e9, cycle, lower, upper, std::exchange(note, "")});
    }
  });
  return table;
}

tables::Table curves_for_people(tables::Table table) {
  for (tables::Row& row : table.rows) {
    for (const char* column : {"cycle", "lower", "upper"})
      row[table.place_of(column)] = whole_cycles(row[table.place_of(column)]);
  }
  return table.without_empty_columns();
}

}  // namespace batteryrul::experiment
