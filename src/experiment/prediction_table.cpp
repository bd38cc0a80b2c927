#include "batteryrul/experiment/prediction_table.h"

#include "batteryrul/core/text.h"

namespace batteryrul::experiment {

report::Table empty_prediction_table() {
  return {{"cell", "cycle", "step", "prediction", "lower", "upper", "note"}};
}

void add_prediction(report::Table& table, const eval::Forecast& forecast) {
  for (int64_t i = 0; i < std::ssize(forecast.lower); ++i) {
    table.rows.push_back({forecast.cell, forecast.cycle, forecast.first_step + i,
                          forecast.predicted.front()[i], forecast.lower[i], forecast.upper[i],
                          i == 0 ? join(forecast.notes, "; ") : ""});
  }
}

}  // namespace batteryrul::experiment
