#include "builders.h"

namespace batteryrul::models {
namespace {

struct PatchOptions {
  nn::EncoderOptions encoder;
  int64_t length;
  int64_t stride;
};

/// One encoder reads each input alone, as a sequence of patches. Nie et al. 2023, arXiv:2211.14730.
/// The output layer sees all inputs, since the target need not be one of them.
class PatchTst : public Network {
 public:
  PatchTst(const Problem& problem, const PatchOptions& options)
      : length_(std::min(options.length, problem.window)), stride_(options.stride) {
    const int64_t count = (problem.window - length_) / stride_ + 1;
    encoder_ = child<nn::EmbeddedEncoder>("encoder", count, length_, options.encoder);
    output_ = child<nn::Linear>("output", problem.features * count * options.encoder.width,
                                problem.horizon);
  }

 private:
  Output compute(const Tensor& x) const override {
    return {output_->forward(
        encoder_->forward(nn::patches(x, length_, stride_)).reshape({x.size(0), -1}))};
  }

  int64_t length_;
  int64_t stride_;
  nn::EmbeddedEncoder* encoder_;
  nn::Linear* output_;
};

}  // namespace

NetworkBuilder patchtst(Options& options) {
  return builder_of<PatchTst>(
      PatchOptions{.encoder = read_encoder(options, {.width = 32, .d_ff = 64, .layers = 2}),
                   .length = options.integer("patch", 4, kWidths),
                   .stride = options.integer("stride", 2, kWidths)});
}

}  // namespace batteryrul::models
