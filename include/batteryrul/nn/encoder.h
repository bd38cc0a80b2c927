#pragma once

#include <vector>

#include "batteryrul/nn/linear.h"

/// The Transformer encoder of Vaswani et al. 2017, arXiv:1706.03762. Every block here maps
/// [batch, time, width] to the same shape.
namespace batteryrul::nn {

/// With kLast the result is [batch, 1, width], and what only other steps need is not computed.
enum class Steps { kAll, kLast };

Tensor steps_of(const Tensor& x, Steps steps);

struct EncoderOptions {
  int64_t width = 64;
  int64_t heads = 4;
  /// 0 divides the width among the heads.
  int64_t head_width = 0;
  int64_t d_ff = 128;
  int64_t layers = 1;
  double dropout = 0.1;
  /// Each step attends only to itself and earlier steps.
  bool causal = false;
  Activation activation = Activation::kRelu;
};

class SelfAttention : public Block {
 public:
  explicit SelfAttention(const EncoderOptions& options);

  Tensor forward(const Tensor& x, Steps steps = Steps::kAll) const;

 private:
  EncoderOptions options_;
  Linear* query_key_;
  Linear* value_;
  Linear* output_;
};

/// A residual connection with dropout on the branch, then layer normalisation.
class AddNorm : public Block {
 public:
  AddNorm(int64_t width, double dropout);

  Tensor forward(const Tensor& x, const Tensor& branch) const;

 private:
  double dropout_;
  Tensor weight_;
  Tensor bias_;
};

/// Attention, then a feed-forward block, each normalised after its residual connection.
class EncoderLayer : public Block {
 public:
  explicit EncoderLayer(const EncoderOptions& options);

  Tensor forward(const Tensor& x, Steps steps = Steps::kAll) const;

 private:
  SelfAttention* attention_;
  AddNorm* attention_norm_;
  FeedForward* feed_forward_;
  AddNorm* feed_forward_norm_;
};

class Encoder : public Block {
 public:
  explicit Encoder(const EncoderOptions& options);

  Tensor forward(Tensor x, Steps steps = Steps::kAll) const;

 private:
  std::vector<EncoderLayer*> layers_;
};

/// Adds sines and cosines of each step's position.
class PositionalEncoding : public Block {
 public:
  PositionalEncoding(int64_t time, int64_t width);

  Tensor forward(const Tensor& x) const { return nn::add(x, table_); }

 private:
  Tensor table_;
};

/// [batch, time, in] through a linear embedding, positional encoding and an encoder.
class EmbeddedEncoder : public Block {
 public:
  /// Without an embedding, `in` must be the encoder's width.
  EmbeddedEncoder(int64_t time, int64_t in, const EncoderOptions& options, bool embeds = true,
                  bool has_positions = true);

  Tensor forward(const Tensor& x, Steps steps = Steps::kAll) const;

 private:
  Linear* embedding_;
  PositionalEncoding* positions_;
  Encoder* encoder_;
};

}  // namespace batteryrul::nn
