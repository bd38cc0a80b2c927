#include "batteryrul/nn/encoder.h"

#include "last_attention.h"

namespace batteryrul::nn {

Tensor steps_of(const Tensor& x, Steps steps) {
  return steps == Steps::kAll || x.size(1) == 1 ? x : last_step(x).view({x.size(0), 1, -1});
}

SelfAttention::SelfAttention(const EncoderOptions& options) : options_(options) {
  const int64_t inner = options.head_width > 0 ? options.heads * options.head_width : options.width;
  query_key_ = child<Linear>("query_key", options.width, 2 * inner);
  value_ = child<Linear>("value", options.width, inner);
  output_ = child<Linear>("output", inner, options.width);
}

Tensor SelfAttention::forward(const Tensor& x, Steps steps) const {
  // A lone token can attend only to itself, whatever its query and key.
  if (x.size(1) == 1) return output_->forward(value_->forward(x));
  if (steps == Steps::kLast && can_attend_from_last_step())
    return output_->forward(attend_from_last_step(x, *query_key_, *value_, options_.heads));
  const Tensor values = value_->forward(x);
  return output_->forward(
      steps_of(attention(query_key_->forward(x), values, options_.heads, options_.causal), steps));
}

AddNorm::AddNorm(int64_t width, double dropout)
    : dropout_(dropout),
      weight_(constant_parameter("weight", {width}, 1)),
      bias_(constant_parameter("bias", {width}, 0)) {}

Tensor AddNorm::forward(const Tensor& x, const Tensor& branch) const {
  return add_norm(x, branch, weight_, bias_, while_training(dropout_));
}

EncoderLayer::EncoderLayer(const EncoderOptions& options)
    : attention_(child<SelfAttention>("attention", options)),
      attention_norm_(child<AddNorm>("attention_norm", options.width, options.dropout)),
      feed_forward_(child<FeedForward>("feed_forward", options.width, options.d_ff, options.width,
                                       options.activation)),
      feed_forward_norm_(child<AddNorm>("feed_forward_norm", options.width, options.dropout)) {}

Tensor EncoderLayer::forward(const Tensor& x, Steps steps) const {
  const Tensor mixed = attention_norm_->forward(steps_of(x, steps), attention_->forward(x, steps));
  return feed_forward_norm_->forward(mixed, feed_forward_->forward(mixed));
}

Encoder::Encoder(const EncoderOptions& options) {
  for (int64_t i = 0; i < options.layers; ++i)
    layers_.push_back(child<EncoderLayer>(std::to_string(i), options));
}

Tensor Encoder::forward(Tensor x, Steps steps) const {
  for (const EncoderLayer* layer : layers_)
    x = layer->forward(x, layer == layers_.back() ? steps : Steps::kAll);
  return x;
}

PositionalEncoding::PositionalEncoding(int64_t time, int64_t width) {
  const Tensor table = torch::empty({time, width});
  auto values = table.accessor<float, 2>();
  for (int64_t step = 0; step < time; ++step) {
    for (int64_t i = 0; i < width; ++i) {
      const double angle = step / std::pow(10000, static_cast<double>(i - i % 2) / width);
      values[step][i] = i % 2 == 0 ? std::sin(angle) : std::cos(angle);
    }
  }
  table_ = register_buffer("table", table);
}

EmbeddedEncoder::EmbeddedEncoder(int64_t time, int64_t in, const EncoderOptions& options,
                                 bool embeds, bool has_positions)
    : embedding_(embeds ? child<Linear>("embedding", in, options.width) : nullptr),
      positions_(has_positions ? child<PositionalEncoding>("positions", time, options.width)
                               : nullptr),
      encoder_(child<Encoder>("layers", options)) {}

Tensor EmbeddedEncoder::forward(const Tensor& x, Steps steps) const {
  const Tensor tokens = embedding_ != nullptr ? embedding_->forward(x) : x;
  return encoder_->forward(positions_ != nullptr ? positions_->forward(tokens) : tokens, steps);
}

}  // namespace batteryrul::nn
