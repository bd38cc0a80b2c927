#include "batteryrul/models/network.h"

#include "batteryrul/regressors/regressor.h"

namespace batteryrul::models {

Network::Output Network::forward(const Tensor& x) const {
  Output output = compute(x);
  if (start_ != nullptr) output.prediction = start_->forward(output.prediction);
  if (skip_ != nullptr)
    output.prediction = nn::add(output.prediction, skip_->forward(x.flatten(1)));
  return output;
}

void Network::add_shared_parts(const samples::Problem& problem, const SharedOptions& options) {
  problem_ = problem;
  shared_ = options;
  if (options.skip) (skip_ = child<nn::Linear>("skip", problem.inputs(), problem.horizon))->zero();
  if (options.zero_start)
    (start_ = child<nn::Linear>("start", problem.horizon, problem.horizon))->zero();
}

void Network::prepare(const samples::SampleSet& training) {
  if (!shared_.skip_alpha) return;
  const Tensor map = torch::tensor(regressors::ridge_map(problem_, training, *shared_.skip_alpha))
                         .view({problem_.horizon, -1});
  skip_->weight.detach().copy_(map.slice(1, 0, -1));
  skip_->bias.detach().copy_(map.select(1, -1));
}

void Network::enter(Stage stage) {
  mark_trainable(stage);
  if (shared_.skip_alpha) nn::set_trainable(*skip_, false);
}

}  // namespace batteryrul::models
