#pragma once

#include "batteryrul/models/network.h"
#include "batteryrul/train/estimator.h"

namespace batteryrul::train {

/// A trained network needs neither pretraining nor its skip path fitted.
enum class Start { kFresh, kTrained };

/// The one training loop. It runs the pretraining that the network asks for, then the supervised
/// stage, and leaves the network with the weights of its best validation epoch.
History train_network(models::Network& network, const samples::SampleSet& training,
                      const samples::SampleSet& validation, const Settings& settings,
                      torch::Device device, const Checkpoints& checkpoints, Start start);

}  // namespace batteryrul::train
