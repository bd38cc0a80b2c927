#include <cmath>
#include <nlohmann/json.hpp>

#include "batteryrul/train/estimator.h"

namespace batteryrul::train {

std::string history_text(const History& history) {
  auto rows = nlohmann::json::array();
  for (const Epoch& e : history)
    rows.push_back({e.stage, e.number, e.rate, e.loss, e.validation_loss, e.monitor});
  return rows.dump();
}

History parse_history(const std::string& text) {
  // JSON has no NaN, and holds null in its place.
  const auto number = [](const nlohmann::json& value) {
    return value.is_null() ? NAN : value.get<double>();
  };
  History history;
  for (const auto& row : nlohmann::json::parse(text)) {
    history.push_back(
        {row.at(0), row.at(1), row.at(2), row.at(3), number(row.at(4)), number(row.at(5))});
  }
  return history;
}

}  // namespace batteryrul::train
