#pragma once

#include <cmath>

#include "batteryrul/batteryrul.h"
#include "batteryrul/core/random.h"
#include "support/scratch.h"

namespace batteryrul::test {

/// A slow, steady fade, and then a knee that brings it to 80% at `life`.
inline double soh_with_knee(double age, double life) {
  return 1 - 0.08 * age / life - 0.12 * std::pow(age / life, 5);
}

/// A table of cycles in memory.
struct Cells {
  std::string age_column = "cycle";
  std::vector<std::string> names;
  std::vector<double> ages;
  std::vector<double> capacities;

  Cells& add(const std::string& name, double until, double step,
             const std::function<double(double)>& soh_at) {
    for (int row = 0; row * step <= until; ++row) {
      names.push_back(name);
      ages.push_back(row * step);
      capacities.push_back(2 * soh_at(row * step));
    }
    return *this;
  }

  /// It is stopped at `until`, or soon after its end.
  Cells& add_with_knee(const std::string& name, double life, double until, double step = 2) {
    return add(name, std::min(until, 1.06 * life), step,
               [&](double age) { return soh_with_knee(age, life); });
  }

  Source source() const {
    return {.columns = {{"cell", names}, {age_column, ages}, {"capacity_ah", capacities}}};
  }
};

inline Listener deaf() {
  return {.log = [](log::Level /*level*/, const std::string& /*message*/) {}};
}

inline Listener keeping_warnings(std::string& warnings) {
  return {.log = [&warnings](log::Level level, const std::string& message) {
    if (level == log::Level::kWarning) warnings += message + "\n";
  }};
}

inline double number(const tables::Table& table, size_t row, const std::string& column) {
  return std::get<double>(table.rows.at(row).at(table.place_of(column)));
}

inline std::string text(const tables::Table& table, size_t row, const std::string& column) {
  return std::get<std::string>(table.rows.at(row).at(table.place_of(column)));
}

inline size_t row_of(const tables::Table& table, const std::string& name) {
  return std::ranges::find(table.rows, tables::Field(name),
                           [](const auto& row) { return row[0]; }) -
         table.rows.begin();
}

/// The pretrained model, opened once.
inline const Model& pretrained() {
  static const Model kModel;
  return kModel;
}

inline tables::Table predicted(Request request, const PredictOptions& options = {}) {
  if (!request.listener.log) request.listener = deaf();
  return pretrained().predict(request, options);
}

}  // namespace batteryrul::test
