#pragma once

#include "batteryrul/train/estimator.h"

namespace batteryrul::train {

/// The one way into LibTorch for make_estimator(), which thus compiles without it.
std::unique_ptr<Estimator> make_network(const models::NetworkBuilder& build,
                                        const samples::Problem& problem, const Settings& settings,
                                        const Runtime& runtime);

}  // namespace batteryrul::train
