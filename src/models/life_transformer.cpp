#include "builders.h"

namespace batteryrul::models {
namespace {

/// An encoder over tokens that say themselves what they are, so that it needs no positions: spent
/// cells are a set, in no order. The answer is read from the last token.
class LifeTransformer : public Network {
 public:
  LifeTransformer(const Problem& problem, const nn::EncoderOptions& options)
      : embedding_(
            child<nn::FeedForward>("embedding", problem.features, options.d_ff, options.width)),
        encoder_(child<nn::Encoder>("encoder", options)),
        output_(child<nn::FeedForward>("output", options.width, options.d_ff, problem.horizon)) {}

 private:
  Output compute(const Tensor& x) const override {
    return {output_->forward(nn::last_step(encoder_->forward(embedding_->forward(x))))};
  }

  nn::FeedForward* embedding_;
  nn::Encoder* encoder_;
  nn::FeedForward* output_;
};

}  // namespace

NetworkBuilder life_transformer(Options& options) {
  return builder_of<LifeTransformer>(
      read_encoder(options, {.width = 48, .d_ff = 96, .layers = 2, .dropout = 0}));
}

}  // namespace batteryrul::models
