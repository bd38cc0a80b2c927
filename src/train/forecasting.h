#pragma once

#include "batteryrul/train/stepper.h"

namespace batteryrul::train {

using Forecasting = std::function<models::Network::Output(const Tensor& windows)>;

/// What takes the set's windows to its targets: the network, or if the set has a feedback, the
/// network fed on its own outputs, with gradients through all the steps.
Forecasting forecasting(const models::Network& network, const DeviceSet& set);

}  // namespace batteryrul::train
