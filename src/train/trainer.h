#pragma once

#include "batteryrul/models/network.h"
#include "batteryrul/train/estimator.h"

namespace batteryrul::train {

/// The one training loop. It runs the pretraining that the network asks for, then the supervised
/// stage, and leaves the network with the weights of its best validation epoch.
History train_network(models::Network& network, const samples::SampleSet& training,
                      const samples::SampleSet& validation, const Settings& settings,
                      torch::Device device, const Checkpoints& checkpoints);

}  // namespace batteryrul::train
