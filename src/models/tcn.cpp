#include "builders.h"

namespace batteryrul::models {
namespace {

struct TcnOptions {
  int64_t width;
  int64_t layers;
  int64_t taps;
  double dropout;
  nn::Activation activation;
};

/// Residual pairs of causal convolutions, whose dilation doubles with each pair.
/// Bai, Kolter and Koltun 2018, arXiv:1803.01271, without the weight normalisation.
class Tcn : public Network {
 public:
  Tcn(const Problem& problem, const TcnOptions& options)
      : dropout_(options.dropout),
        embedding_(child<nn::Linear>("embedding", problem.features, options.width)) {
    for (int64_t i = 0; i < 2 * options.layers; ++i) {
      const nn::Taps taps{.count = options.taps, .dilation = int64_t{1} << (i / 2), .causal = true};
      layers_.push_back(child<nn::Convolution>("layer" + std::to_string(i), options.width,
                                               options.width, taps, options.activation));
    }
    output_ = child<nn::Linear>("output", options.width, problem.horizon);
  }

 private:
  Output compute(const Tensor& x) const override {
    const double rate = while_training(dropout_);
    Tensor hidden = embedding_->forward(x);
    for (size_t i = 0; i < layers_.size(); i += 2) {
      const Tensor first = nn::dropout(layers_[i]->forward(hidden), rate);
      hidden = nn::add(hidden, nn::dropout(layers_[i + 1]->forward(first), rate));
    }
    return {output_->forward(nn::last_step(hidden))};
  }

  double dropout_;
  nn::Linear* embedding_;
  std::vector<nn::Convolution*> layers_;
  nn::Linear* output_;
};

}  // namespace

NetworkBuilder tcn(Options& options) {
  return builder_of<Tcn>(TcnOptions{.width = options.integer("width", 32, kWidths),
                                    .layers = options.integer("layers", 3, {1, 12}),
                                    .taps = options.integer("kernel", 3, kTapCounts),
                                    .dropout = options.number("dropout", 0.1, kDropRates),
                                    .activation = read_activation(options)});
}

}  // namespace batteryrul::models
