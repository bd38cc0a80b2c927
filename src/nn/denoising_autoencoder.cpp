#include "batteryrul/nn/denoising_autoencoder.h"

namespace batteryrul::nn {

DenoisingAutoencoder::DenoisingAutoencoder(int64_t size, const AutoencoderOptions& options)
    : options_(options), coder_(child<FeedForward>("coder", size, options.hidden, size)) {}

Tensor DenoisingAutoencoder::forward(const Tensor& x) const {
  const Tensor seen = is_training() ? corrupt(x, options_.corruption) : x;
  return coder_->forward(seen.flatten(1)).view(x.sizes());
}

Tensor DenoisingAutoencoder::penalty(const Tensor& rebuilt, const Tensor& x) const {
  Tensor total = loss(rebuilt, x, Loss::kMse, options_.loss_weight);
  for (const Linear* layer : {coder_->in_layer, coder_->out_layer}) {
    const Tensor& weight = layer->weight;
    total = nn::add(total, loss(weight, at::zeros_like(weight.detach()), Loss::kMse,
                                options_.l2 * weight.numel()));
  }
  return total;
}

}  // namespace batteryrul::nn
