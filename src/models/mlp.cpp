#include "builders.h"

namespace batteryrul::models {
namespace {

struct MlpOptions {
  int64_t width;
  int64_t layers;
  double dropout;
  nn::Activation activation;
};

class Mlp : public Network {
 public:
  Mlp(const Problem& problem, const MlpOptions& options) : dropout_(options.dropout) {
    for (int64_t i = 0, in = problem.inputs(); i < options.layers; ++i, in = options.width) {
      layers_.push_back(
          child<nn::Linear>("layer" + std::to_string(i), in, options.width, options.activation));
    }
    output_ = child<nn::Linear>("output", options.width, problem.horizon);
  }

 private:
  Output compute(const Tensor& x) const override {
    Tensor hidden = x.flatten(1);
    for (const nn::Linear* layer : layers_)
      hidden = nn::dropout(layer->forward(hidden), while_training(dropout_));
    return {output_->forward(hidden)};
  }

  double dropout_;
  std::vector<nn::Linear*> layers_;
  nn::Linear* output_;
};

}  // namespace

NetworkBuilder mlp(Options& options) {
  return builder_of<Mlp>(MlpOptions{.width = options.integer("width", 64, kWidths),
                                    .layers = options.integer("layers", 2, kLayerCounts),
                                    .dropout = options.number("dropout", 0, kDropRates),
                                    .activation = read_activation(options)});
}

}  // namespace batteryrul::models
