#include "batteryrul/nn/denoising_autoencoder.h"
#include "builders.h"

namespace batteryrul::models {
namespace {

struct ConvtransOptions {
  nn::EncoderOptions encoder;
  nn::Taps taps;
  nn::AutoencoderOptions autoencoder;
  bool has_table;
  int64_t padding;
};

/// Wan et al. 2023, doi:10.1016/j.est.2023.107092, section 2.
///
/// The paper reads step i of the forecast from token i, which under the mask has seen only the
/// first i inputs. A second linear map, along time, lets every step use the latest input, and
/// frees the horizon from the window.
class Convtrans : public Network {
 public:
  Convtrans(const Problem& problem, const ConvtransOptions& options)
      : places_(register_buffer(
            "places", torch::arange(problem.window, at::kFloat).div(problem.window).unsqueeze(1))),
        autoencoder_(
            child<nn::DenoisingAutoencoder>("autoencoder", problem.inputs(), options.autoencoder)),
        convolution_(child<nn::Convolution>("convolution", problem.features + 1,
                                            options.encoder.width, options.taps,
                                            nn::Activation::kNone)),
        positions_(child<nn::PositionalEncoding>("positions", problem.window + options.padding,
                                                 options.encoder.width)),
        encoder_(child<nn::Encoder>("encoder", options.encoder)),
        token_output_(child<nn::Linear>("token_output", options.encoder.width, 1)),
        output_(child<nn::Linear>("output", problem.window + options.padding, problem.horizon)) {
    const int64_t width = options.encoder.width;
    // The paper's table has 512 rows, of which a window reaches only these.
    if (options.has_table)
      table_ = random_parameter("table", {problem.window + options.padding, width}, width);
    if (options.padding > 0)
      padding_ =
          register_buffer("padding", torch::zeros({1, options.padding * (problem.features + 1)}));
  }

 private:
  Output compute(const Tensor& x) const override {
    const Tensor rebuilt = autoencoder_->forward(x);
    Tensor channels = nn::concatenate({rebuilt, places_});
    if (padding_.defined()) {
      channels = nn::concatenate({channels.view({x.size(0), 1, -1}), padding_})
                     .view({x.size(0), -1, channels.size(2)});
    }
    Tensor tokens = positions_->forward(convolution_->forward(channels));
    if (table_.defined()) tokens = nn::add(tokens, table_);
    return {output_->forward(token_output_->forward(encoder_->forward(tokens)).flatten(1)),
            autoencoder_->penalty(rebuilt, x)};
  }

  Tensor places_;
  Tensor table_;
  Tensor padding_;
  nn::DenoisingAutoencoder* autoencoder_;
  nn::Convolution* convolution_;
  nn::PositionalEncoding* positions_;
  nn::Encoder* encoder_;
  nn::Linear* token_output_;
  nn::Linear* output_;
};

}  // namespace

NetworkBuilder convtrans(Options& options) {
  return builder_of<Convtrans>(ConvtransOptions{
      .encoder = read_encoder(options,
                              {.width = 256, .heads = 8, .d_ff = 256, .layers = 3, .causal = true}),
      .taps = {.count = options.integer("kernel", 9, kTapCounts), .causal = true},
      .autoencoder = {.hidden = options.integer("dae_width", 64, kWidths),
                      .corruption = {.sigma = options.number("dae_sigma", 0.1, {0, 10}),
                                     .mask_rate = options.number("dae_mask_rate", 0.1, kDropRates)},
                      .loss_weight = options.number("dae_weight", 1, {0, 1e6}),
                      .l2 = options.number("dae_l2", 0.0001, {0, 1e6})},
      .has_table = options.flag("embedding_table", false),
      .padding = options.integer("padding", 0, {0, kTapCounts.max})});
}

}  // namespace batteryrul::models
