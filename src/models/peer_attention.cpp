#include "batteryrul/core/text.h"
#include "builders.h"

namespace batteryrul::models {
namespace {

struct PeerOptions {
  /// Of a peer's token, and of the cell's own.
  int64_t width;
  int64_t d_ff;
  int64_t layers;
  double dropout;
};

/// Reads every token in the light of what is known so far, and pools them. Each column has its own
/// attention, so that near drops may follow one peer and far drops another.
class PeerRound : public nn::Block {
 public:
  PeerRound(int64_t features, const PeerOptions& options)
      : reading_(child<nn::Linear>("reading", features, options.width, nn::Activation::kRelu)),
        focus_(child<nn::Linear>("focus", options.d_ff, options.width)),
        mixing_(child<nn::Linear>("mixing", options.width, options.width, nn::Activation::kRelu)),
        scores_(child<nn::Linear>("scores", options.width, options.width)),
        values_(child<nn::Linear>("values", options.width, options.width)),
        as_given_(child<nn::Linear>("as_given", features, options.width)) {}

  /// [batch, tokens, features] and [batch, d_ff] to [batch, width].
  Tensor forward(const Tensor& tokens, const Tensor& known) const {
    const Tensor read =
        mixing_->forward(nn::gate(reading_->forward(tokens), focus_->forward(known)));
    return nn::pool(nn::add(values_->forward(read), as_given_->forward(tokens)),
                    scores_->forward(read));
  }

 private:
  nn::Linear* reading_;
  nn::Linear* focus_;
  nn::Linear* mixing_;
  nn::Linear* scores_;
  nn::Linear* values_;
  nn::Linear* as_given_;
};

/// The first half of its outputs comes from the last token alone, and the second from all.
class PeerAttention : public Network {
 public:
  PeerAttention(const Problem& problem, const PeerOptions& options)
      : dropout_(options.dropout),
        own_(child<nn::FeedForward>("own", problem.features, options.d_ff, options.d_ff)) {
    const int64_t of_alone = problem.horizon / 2;
    if (of_alone > 0)
      alone_ = child<nn::FeedForward>("alone", options.d_ff, options.d_ff, of_alone);
    for (int64_t i = 0; i < options.layers; ++i) {
      rounds_.push_back(child<PeerRound>(concat("round", i), problem.features, options));
      updates_.push_back(child<nn::Linear>(concat("update", i), options.d_ff + options.width,
                                           options.d_ff, nn::Activation::kRelu));
    }
    output_ =
        child<nn::FeedForward>("output", options.d_ff, options.d_ff, problem.horizon - of_alone);
    direct_ = child<nn::Linear>("direct", options.width, problem.horizon - of_alone);
  }

 private:
  static Tensor side_by_side(const Tensor& a, const Tensor& b) {
    return nn::concatenate({a.view({a.size(0), 1, -1}), b.view({b.size(0), 1, -1})}).flatten(1);
  }

  Output compute(const Tensor& x) const override {
    const Tensor own = nn::dropout(own_->forward(nn::last_step(x)), while_training(dropout_));
    Tensor known = own;
    Tensor pooled;
    for (size_t i = 0; i < rounds_.size(); ++i) {
      pooled = rounds_[i]->forward(x, known);
      known = updates_[i]->forward(side_by_side(known, pooled));
    }
    const Tensor aided = nn::add(output_->forward(known), direct_->forward(pooled));
    return {alone_ != nullptr ? side_by_side(alone_->forward(own), aided) : aided};
  }

  double dropout_;
  nn::FeedForward* own_;
  nn::FeedForward* alone_ = nullptr;
  std::vector<PeerRound*> rounds_;
  std::vector<nn::Linear*> updates_;
  nn::FeedForward* output_;
  nn::Linear* direct_;
};

}  // namespace

NetworkBuilder peer_attention(Options& options) {
  // Scripts set it for the model of life, whose first network had heads.
  if (options.has("heads")) options.integer("heads", 1, kHeadCounts);
  return builder_of<PeerAttention>(
      PeerOptions{.width = options.integer("width", 40, kWidths),
                  .d_ff = options.integer("d_ff", 88, kWidths),
                  .layers = options.integer("layers", 2, kLayerCounts),
                  .dropout = options.number("dropout", 0, kDropRates)});
}

}  // namespace batteryrul::models
