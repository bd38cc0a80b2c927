#pragma once

#include <set>

#include "batteryrul/experiment/run.h"

namespace batteryrul::experiment {

/// Where a config of life names another design than its origin has, it takes the origin's, with
/// its network. So one config serves every pretrained model, older or newer.
void follow_design_of(const Run& origin, Config& config);

/// An InputError unless the origin's weights and scalers can serve `config`.
void check_fine_tuning(const Run& origin, const Config& config);

/// Where a member takes its first weights from.
struct Start {
  /// Its place among the origin's members.
  size_t member = 0;
  /// Whether that one was chosen for never having seen the labs that are tested.
  bool left_the_labs_out = false;
};

/// The origin's members in turn, but for those that learned from one of the `tested` labs.
Start choose_start(const Run& origin, const std::set<std::string>& tested, size_t index);

/// How the intervals of that member were calibrated, without the labs that it left out.
const eval::Calibration& calibration_of(const Run& origin, Start start);

}  // namespace batteryrul::experiment
