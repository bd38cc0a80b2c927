#include "builders.h"

namespace batteryrul::models {
namespace {

/// Encoder layers straight on the inputs, with no positional encoding, then a linear output.
/// Capoglu and Taherkhani 2025, doi:10.3390/info16100878, section 4.2.
class EncoderOnly : public Network {
 public:
  EncoderOnly(const Problem& problem, const nn::EncoderOptions& options)
      : encoder_(child<nn::Encoder>("encoder", as_wide_as_input(options, problem))),
        output_(child<nn::Linear>("output", problem.inputs(), problem.horizon)) {}

 private:
  Output compute(const Tensor& x) const override {
    return {output_->forward(encoder_->forward(x).flatten(1))};
  }

  nn::Encoder* encoder_;
  nn::Linear* output_;
};

}  // namespace

NetworkBuilder encoder(Options& options) {
  return builder_of<EncoderOnly>(
      read_input_wide_encoder(options, {.heads = 2, .d_ff = 512, .dropout = 0.01}));
}

}  // namespace batteryrul::models
