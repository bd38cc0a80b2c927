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

}  // namespace batteryrul::train
