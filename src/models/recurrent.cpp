#include "builders.h"

namespace batteryrul::models {
namespace {

/// An LSTM or GRU and a linear output, after a convolution if `filters` is not 0.
class RecurrentNetwork : public Network {
 public:
  RecurrentNetwork(const Problem& problem, const nn::RecurrentOptions& options, int64_t filters = 0,
                   nn::Taps taps = {}) {
    if (filters > 0)
      convolution_ = child<nn::Convolution>("convolution", problem.features, filters, taps,
                                            nn::Activation::kRelu);
    recurrent_ =
        child<nn::Recurrent>("recurrent", filters > 0 ? filters : problem.features, options);
    output_ = child<nn::Linear>("output", options.width, problem.horizon);
  }

 private:
  Output compute(const Tensor& x) const override {
    return {output_->forward(
        recurrent_->forward(convolution_ != nullptr ? convolution_->forward(x) : x))};
  }

  nn::Convolution* convolution_ = nullptr;
  nn::Recurrent* recurrent_;
  nn::Linear* output_;
};

nn::RecurrentOptions read_recurrent(Options& options, nn::RecurrentCell cell) {
  return {.cell = cell,
          .width = options.integer("width", 64, kWidths),
          .layers = options.integer("layers", 1, kLayerCounts)};
}

}  // namespace

NetworkBuilder lstm(Options& options) {
  return builder_of<RecurrentNetwork>(read_recurrent(options, nn::RecurrentCell::kLstm));
}

NetworkBuilder gru(Options& options) {
  return builder_of<RecurrentNetwork>(read_recurrent(options, nn::RecurrentCell::kGru));
}

NetworkBuilder cnn_lstm(Options& options) {
  const nn::RecurrentOptions recurrent = read_recurrent(options, nn::RecurrentCell::kLstm);
  const int64_t filters = options.integer("filters", 32, kWidths);
  return builder_of<RecurrentNetwork>(recurrent, filters,
                                      nn::Taps{.count = options.integer("kernel", 3, kTapCounts)});
}

}  // namespace batteryrul::models
