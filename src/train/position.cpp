#include "position.h"

#include <nlohmann/json.hpp>

namespace batteryrul::train {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Position, stage, steps, loss_sum, best_loss, best_epoch,
                                   flat_epochs, plateaus, stopped_early)

std::string position_text(const Position& position) {
  return nlohmann::json(position).dump();
}

Position parse_position(const std::string& text) {
  return nlohmann::json::parse(text);
}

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
