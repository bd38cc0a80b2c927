#pragma once

#include "batteryrul/models/network.h"
#include "batteryrul/models/registry.h"
#include "batteryrul/nn/encoder.h"
#include "batteryrul/nn/recurrent.h"

namespace batteryrul::models {

using samples::Problem;

// Each reads its model's options.
NetworkBuilder encoder(Options& options);
NetworkBuilder cnn_transformer(Options& options);
NetworkBuilder simsiam(Options& options);
NetworkBuilder convtrans(Options& options);
NetworkBuilder partial_charging(Options& options);
NetworkBuilder tf_rulnet(Options& options);
NetworkBuilder wavelet_transformer(Options& options);
NetworkBuilder life_transformer(Options& options);
NetworkBuilder peer_attention(Options& options);
NetworkBuilder mlp(Options& options);
NetworkBuilder cnn(Options& options);
NetworkBuilder lstm(Options& options);
NetworkBuilder gru(Options& options);
NetworkBuilder tcn(Options& options);
NetworkBuilder cnn_lstm(Options& options);
NetworkBuilder transformer(Options& options);
NetworkBuilder patchtst(Options& options);

inline constexpr Bounds kWidths{1, 16384};
inline constexpr Bounds kHeadCounts{1, 256};
inline constexpr Bounds kLayerCounts{1, 64};
inline constexpr Bounds kTapCounts{1, 255};
inline constexpr Bounds kDropRates{0, 0.95};

/// Reads "activation".
nn::Activation read_activation(Options& options, nn::Activation fallback = nn::Activation::kRelu);

/// Reads "heads", which must divide `width`.
int64_t read_heads(Options& options, int64_t fallback, int64_t width);

/// Reads "width", "heads", "d_ff", "layers", "dropout" and "activation".
nn::EncoderOptions read_encoder(Options& options, nn::EncoderOptions defaults);

/// The same without "width", for an encoder that is as wide as its input, as is each head.
nn::EncoderOptions read_input_wide_encoder(Options& options, nn::EncoderOptions defaults);
nn::EncoderOptions as_wide_as_input(nn::EncoderOptions options, const Problem& problem);

/// A builder that makes Model(problem, settings...).
template <typename Model, typename... Settings>
NetworkBuilder builder_of(Settings... settings) {
  return [=](const Problem& problem) { return std::make_shared<Model>(problem, settings...); };
}

}  // namespace batteryrul::models
