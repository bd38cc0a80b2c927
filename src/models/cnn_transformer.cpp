#include "builders.h"

namespace batteryrul::models {
namespace {

struct CnnTransformerOptions {
  nn::EncoderOptions encoder;
  nn::Taps taps;
  bool pool;
};

/// Capoglu and Taherkhani 2025, doi:10.3390/info16100878, section 4.6.2.
///
/// The paper repeats the convolution's mean over time into equal tokens. Attention over equal
/// tokens is uniform and leaves them equal, so one token gives the same function.
class CnnTransformer : public Network {
 public:
  CnnTransformer(const Problem& problem, const CnnTransformerOptions& options)
      : pool_(options.pool),
        convolution_(child<nn::Convolution>("convolution", problem.features, options.encoder.width,
                                            options.taps, options.encoder.activation)),
        encoder_(child<nn::Encoder>("encoder", options.encoder)),
        output_(child<nn::Linear>("output", options.encoder.width, problem.horizon)) {}

 private:
  Output compute(const Tensor& x) const override {
    Tensor tokens = convolution_->forward(x);
    if (pool_) tokens = nn::mean_over_time(tokens).view({x.size(0), 1, -1});
    return {output_->forward(nn::mean_over_time(encoder_->forward(tokens)))};
  }

  bool pool_;
  nn::Convolution* convolution_;
  nn::Encoder* encoder_;
  nn::Linear* output_;
};

}  // namespace

NetworkBuilder cnn_transformer(Options& options) {
  return builder_of<CnnTransformer>(CnnTransformerOptions{
      .encoder = read_encoder(options, {.width = 64, .heads = 2, .d_ff = 256, .dropout = 0.01}),
      .taps = {.count = options.integer("kernel", 3, kTapCounts)},
      .pool = options.flag("pool", true)});
}

}  // namespace batteryrul::models
