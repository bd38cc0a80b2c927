#include "builders.h"

namespace batteryrul::models {
namespace {

struct CnnOptions {
  int64_t width;
  int64_t layers;
  nn::Taps taps;
  nn::Activation activation;
};

class Cnn : public Network {
 public:
  Cnn(const Problem& problem, const CnnOptions& options) {
    for (int64_t i = 0, in = problem.features; i < options.layers; ++i, in = options.width) {
      layers_.push_back(child<nn::Convolution>("layer" + std::to_string(i), in, options.width,
                                               options.taps, options.activation));
    }
    output_ = child<nn::Linear>("output", problem.window * options.width, problem.horizon);
  }

 private:
  Output compute(const Tensor& x) const override {
    Tensor hidden = x;
    for (const nn::Convolution* layer : layers_) hidden = layer->forward(hidden);
    return {output_->forward(hidden.flatten(1))};
  }

  std::vector<nn::Convolution*> layers_;
  nn::Linear* output_;
};

}  // namespace

NetworkBuilder cnn(Options& options) {
  return builder_of<Cnn>(CnnOptions{.width = options.integer("width", 32, kWidths),
                                    .layers = options.integer("layers", 2, kLayerCounts),
                                    .taps = {.count = options.integer("kernel", 3, kTapCounts)},
                                    .activation = read_activation(options)});
}

}  // namespace batteryrul::models
