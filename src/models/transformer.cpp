#include "builders.h"

namespace batteryrul::models {
namespace {

enum class Readout { kLastStep, kMean, kAllSteps };

/// An embedding, positional encoding, encoder layers and a linear output. Two of the papers use
/// this same network, and differ in their data.
class Transformer : public Network {
 public:
  Transformer(const Problem& problem, const nn::EncoderOptions& options, Readout readout)
      : readout_(readout),
        encoder_(child<nn::EmbeddedEncoder>("encoder", problem.window, problem.features, options)),
        output_(child<nn::Linear>(
            "output", options.width * (readout == Readout::kAllSteps ? problem.window : 1),
            problem.horizon)) {}

 private:
  Output compute(const Tensor& x) const override {
    const Tensor tokens = encoder_->forward(x);
    if (readout_ == Readout::kAllSteps) return {output_->forward(tokens.flatten(1))};
    return {output_->forward(readout_ == Readout::kMean ? nn::mean_over_time(tokens)
                                                        : nn::last_step(tokens))};
  }

  Readout readout_;
  nn::EmbeddedEncoder* encoder_;
  nn::Linear* output_;
};

}  // namespace

NetworkBuilder transformer(Options& options) {
  return builder_of<Transformer>(read_encoder(options, {.layers = 2}), Readout::kMean);
}

// Abdillah et al. 2025, doi:10.11159/icmie25.162, section 2.3. It gives no sizes.
NetworkBuilder partial_charging(Options& options) {
  return builder_of<Transformer>(read_encoder(options, {.width = 32, .d_ff = 64, .layers = 2}),
                                 Readout::kLastStep);
}

// Hu and Zhao 2022, doi:10.3389/fenrg.2022.969168, section 2.2: a masked encoder, with a fully
// connected layer for a decoder. It gives no sizes. The wavelets are the config's "denoise".
NetworkBuilder wavelet_transformer(Options& options) {
  return builder_of<Transformer>(
      read_encoder(options, {.width = 32, .d_ff = 64, .layers = 2, .causal = true}),
      Readout::kAllSteps);
}

}  // namespace batteryrul::models
