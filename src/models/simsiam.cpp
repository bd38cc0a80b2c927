#include "builders.h"
#include "nn/remembered.h"
#include "nn/siamese.h"

namespace batteryrul::models {
namespace {

struct SimSiamOptions {
  nn::EncoderOptions encoder;
  bool frozen;
  int64_t projection;
  int64_t head;
  nn::Corruption views;
  Pretraining pretraining;
};

/// Linear, batch normalisation, ReLU, linear. It is used only in pretraining, so it keeps no
/// running statistics.
class Projector : public nn::Block {
 public:
  Projector(int64_t in, int64_t hidden, int64_t out)
      : in_layer_(child<nn::Linear>("in_layer", in, hidden)),
        out_layer_(child<nn::Linear>("out_layer", hidden, out)) {}

  Tensor forward(const Tensor& x) const {
    return out_layer_->forward(nn::rectified_batch_norm(in_layer_->forward(x)));
  }

 private:
  nn::Linear* in_layer_;
  nn::Linear* out_layer_;
};

/// An encoder that first learns to give two corrupted views of a window the same embedding.
/// Chen and He 2021, arXiv:2011.10566, as used in doi:10.3390/info16100878, section 4.4.
class SimSiam : public Network {
 public:
  SimSiam(const Problem& problem, const SimSiamOptions& options)
      : options_(options),
        encoder_(child<nn::Encoder>("encoder", as_wide_as_input(options.encoder, problem))),
        projector_(child<Projector>("projector", problem.inputs(), options.projection,
                                    options.projection)),
        predictor_(child<Projector>("predictor", options.projection, (options.projection + 3) / 4,
                                    options.projection)),
        head_(child<nn::FeedForward>("head", problem.inputs(), options.head, problem.horizon,
                                     options.encoder.activation)) {}

  std::optional<Pretraining> pretraining() const override {
    if (options_.pretraining.epochs == 0) return std::nullopt;
    Pretraining stage = options_.pretraining;
    stage.loss = [this](const Tensor& x) { return disagreement(x); };
    stage.monitor = [this](const Tensor& x) { return spread(x); };
    stage.monitor_name = "embedding_spread";
    return stage;
  }

  void train(bool on) override {
    Network::train(on);
    if (encoder_fixed_) encoder_->eval();
  }

 private:
  Output compute(const Tensor& x) const override {
    const auto encode = [this](const Tensor& windows) { return represent(windows); };
    return {head_->forward(encoder_fixed_ ? nn::remembered(x, encode) : encode(x))};
  }

  void mark_trainable(Stage stage) override {
    const bool pretraining = stage == Stage::kPretraining;
    nn::set_trainable(*this, !pretraining);
    nn::set_trainable(*encoder_, pretraining || !options_.frozen);
    nn::set_trainable(*projector_, pretraining);
    nn::set_trainable(*predictor_, pretraining);
    encoder_fixed_ = !pretraining && options_.frozen;
  }

  Tensor represent(const Tensor& x) const { return encoder_->forward(x).flatten(1); }

  /// The negative cosine between each view's prediction and the other's embedding, through which
  /// no gradient flows.
  Tensor disagreement(const Tensor& x) const {
    std::vector<Tensor> parts;
    for (int view = 0; view < 2; ++view) {
      parts.push_back(projector_->forward(represent(nn::corrupt(x, options_.views))));
      parts.push_back(predictor_->forward(parts.back()));
    }
    return nn::add(nn::mean_cosine(parts[1], parts[2], -0.5),
                   nn::mean_cosine(parts[3], parts[0], -0.5));
  }

  /// How much the embeddings' directions differ between windows: 0 after a collapse, 1 at most.
  Tensor spread(const Tensor& x) const {
    return nn::plain({projector_->forward(represent(x))}, [](const std::vector<Tensor>& in) {
      const Tensor directions = in[0] * at::rsqrt(in[0].square().sum(1, /*keepdim=*/true) + 1e-12);
      return (directions - directions.mean(0)).square().sum(1).mean().sqrt();
    });
  }

  SimSiamOptions options_;
  bool encoder_fixed_ = false;
  nn::Encoder* encoder_;
  Projector* projector_;
  Projector* predictor_;
  nn::FeedForward* head_;
};

}  // namespace

NetworkBuilder simsiam(Options& options) {
  return builder_of<SimSiam>(SimSiamOptions{
      .encoder = read_input_wide_encoder(options, {.heads = 4, .d_ff = 512, .dropout = 0.01}),
      .frozen = options.flag("frozen", false),
      .projection = options.integer("projection_width", 64, kWidths),
      .head = options.integer("head_width", 64, kWidths),
      .views = {.sigma = options.number("view_sigma", 0.01, {0, 10}),
                .mask_rate = options.number("view_mask_rate", 0.1, kDropRates)},
      .pretraining = {.epochs = options.integer("pretrain_epochs", 50, {0, 1e6}),
                      .batch = options.integer("pretrain_batch", 128, {2, 1e6}),
                      .rate = options.number("pretrain_lr", 0.015, {1e-12, 1e6}),
                      .momentum = options.number("pretrain_momentum", 0.9, {0, 0.9999}),
                      .weight_decay = options.number("pretrain_weight_decay", 0.0005, {0, 1})}});
}

}  // namespace batteryrul::models
