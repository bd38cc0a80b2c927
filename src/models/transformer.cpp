#include "builders.h"

namespace batteryrul::models {
namespace {

enum class Readout { kLastStep, kMean, kAllSteps };

struct TransformerOptions {
  nn::EncoderOptions encoder;
  Readout readout;
  bool embedding = true;
  bool positions = true;
};

/// An embedding, positional encoding, encoder layers and a linear output. Two of the papers use
/// this same network, and differ in their data.
class Transformer : public Network {
 public:
  Transformer(const Problem& problem, const TransformerOptions& options)
      : readout_(options.readout) {
    const nn::EncoderOptions sizes =
        options.embedding ? options.encoder : as_wide_as_input(options.encoder, problem);
    encoder_ = child<nn::EmbeddedEncoder>("encoder", problem.window, problem.features, sizes,
                                          options.embedding, options.positions);
    output_ = child<nn::Linear>("output",
                                sizes.width * (readout_ == Readout::kAllSteps ? problem.window : 1),
                                problem.horizon);
  }

 private:
  Output compute(const Tensor& x) const override {
    const Tensor tokens =
        encoder_->forward(x, readout_ == Readout::kLastStep ? nn::Steps::kLast : nn::Steps::kAll);
    return {output_->forward(readout_ == Readout::kMean ? nn::mean_over_time(tokens)
                                                        : tokens.flatten(1))};
  }

  Readout readout_;
  nn::EmbeddedEncoder* encoder_;
  nn::Linear* output_;
};

}  // namespace

NetworkBuilder transformer(Options& options) {
  return builder_of<Transformer>(
      TransformerOptions{read_encoder(options, {.layers = 2}), Readout::kMean});
}

// Abdillah et al. 2025, doi:10.11159/icmie25.162, section 2.3. It gives no sizes, and names
// neither an embedding nor positional encoding.
NetworkBuilder partial_charging(Options& options) {
  return builder_of<Transformer>(
      TransformerOptions{.encoder = read_encoder(options, {.width = 32, .d_ff = 64, .layers = 2}),
                         .readout = Readout::kLastStep,
                         .embedding = options.flag("embedding", true),
                         .positions = options.flag("positions", true)});
}

// Hu and Zhao 2022, doi:10.3389/fenrg.2022.969168, section 2.2: a masked encoder, with a fully
// connected layer for a decoder. It gives no sizes. The wavelets are the config's "denoise".
NetworkBuilder wavelet_transformer(Options& options) {
  return builder_of<Transformer>(TransformerOptions{
      read_encoder(options, {.width = 32, .d_ff = 64, .layers = 2, .causal = true}),
      Readout::kAllSteps});
}

}  // namespace batteryrul::models
