#pragma once

#include "batteryrul/train/estimator.h"

namespace batteryrul::train {

std::unique_ptr<Estimator> make_network(const models::NetworkBuilder& build,
                                        const samples::Problem& problem, const Settings& settings,
                                        const Runtime& runtime);

/// Notes the settings that LibTorch keeps for the whole process. The result puts them back.
std::function<void()> borrow_libtorch();

}  // namespace batteryrul::train
