#include "batteryrul/models/network.h"

namespace batteryrul::models {

Network::Output Network::forward(const Tensor& x) const {
  Output output = compute(x);
  if (skip_ != nullptr)
    output.prediction = nn::add(output.prediction, skip_->forward(x.flatten(1)));
  return output;
}

void Network::add_skip_path(const samples::Problem& problem) {
  skip_ = child<nn::Linear>("skip", problem.inputs(), problem.horizon);
  skip_->zero();
}

}  // namespace batteryrul::models
