#pragma once

#include "batteryrul/nn/denoising_autoencoder.h"
#include "batteryrul/nn/program.h"
#include "batteryrul/nn/recurrent.h"
#include "batteryrul/nn/time_frequency.h"
#include "nn/siamese.h"

namespace batteryrul::test {

struct Sizes {
  int64_t batch;
  int64_t time;
  int64_t width;
  int64_t hidden;
};

/// A block with an input, which is among its parameters so that it gets a gradient too.
class BlockCase : public nn::Block {
 public:
  using Function = std::function<Tensor(const Tensor&)>;

  explicit BlockCase(Sizes sizes)
      : input_(register_parameter("input", torch::randn({sizes.batch, sizes.time, sizes.width}))) {}

  using Block::child;
  using Block::random_parameter;

  template <typename Child, typename... Arguments>
  Function forward_of(Arguments... arguments) {
    return
        [made = child<Child>("block", arguments...)](const Tensor& x) { return made->forward(x); };
  }

  /// Moves the parameters off their starting values, where some terms of a gradient vanish.
  void use(Function function) {
    function_ = std::move(function);
    eval();
    for (const Tensor& parameter : parameters())
      parameter.detach().add_(torch::randn_like(parameter), 0.05);
  }

  struct Result {
    Tensor output;
    std::vector<Tensor> gradients;
  };

  Tensor output(bool fused = false) const {
    nn::Program program(
        [this](const Tensor& indices) { return function_(nn::take(input_, indices)); },
        {.fused = fused});
    return program.run(torch::arange(input_.size(0)), 0, input_.size(0), 0).clone();
  }

  /// With the gradients of the mean squared distance from `target`.
  Result differentiate(const Tensor& target, bool fused) const {
    nn::Program program(
        [&](const Tensor& indices) {
          return nn::loss(function_(nn::take(input_, indices)), target, nn::Loss::kMse);
        },
        {.fused = fused, .differentiate = true});
    for (const Tensor& parameter : parameters())
      parameter.mutable_grad() = torch::zeros_like(parameter);
    // Twice, so that a buffer which the first run leaves dirty shows.
    for (int run = 0; run < 2; ++run)
      program.run(torch::arange(input_.size(0)), 0, input_.size(0), 0);
    Result result{output(fused)};
    for (const Tensor& parameter : parameters()) result.gradients.push_back(parameter.grad() / 2);
    return result;
  }

 private:
  Tensor input_;
  Function function_;
};

/// One case for each block, and for each operation that no block covers.
inline std::map<std::string, std::shared_ptr<BlockCase>> block_cases(Sizes s) {
  using nn::Activation;
  std::map<std::string, std::shared_ptr<BlockCase>> cases;
  const auto add = [&](const std::string& name,
                       const std::function<BlockCase::Function(BlockCase&)>& make) {
    BlockCase& made = *(cases[name] = std::make_shared<BlockCase>(s));
    made.use(make(made));
  };
  const nn::EncoderOptions encoder{
      .width = s.width, .heads = 3, .head_width = s.width, .d_ff = s.hidden, .layers = 2};
  const nn::BandOptions bands{.time = s.time, .width = s.width, .heads = s.width % 2 == 0 ? 2 : 1};
  nn::EncoderOptions causal = encoder;
  causal.causal = true;

  add("linear", [&](BlockCase& c) { return c.forward_of<nn::Linear>(s.width, s.hidden); });
  add("narrow linear", [&](BlockCase& c) { return c.forward_of<nn::Linear>(s.width, 1); });
  add("gelu",
      [&](BlockCase& c) { return c.forward_of<nn::Linear>(s.width, s.hidden, Activation::kGelu); });
  add("feed-forward",
      [&](BlockCase& c) { return c.forward_of<nn::FeedForward>(s.width, s.hidden, s.width); });
  add("convolution", [&](BlockCase& c) {
    return c.forward_of<nn::Convolution>(s.width, 5, nn::Taps{4}, Activation::kRelu);
  });
  add("causal convolution", [&](BlockCase& c) {
    return c.forward_of<nn::Convolution>(s.width, 5, nn::Taps{3, 2, true}, Activation::kNone);
  });
  add("attention", [&](BlockCase& c) { return c.forward_of<nn::SelfAttention>(encoder); });
  add("causal attention", [&](BlockCase& c) { return c.forward_of<nn::SelfAttention>(causal); });
  add("encoder",
      [&](BlockCase& c) { return c.forward_of<nn::EmbeddedEncoder>(s.time, s.width, encoder); });
  add("encoder of few inputs", [&](BlockCase& c) {
    return [few = c.child<nn::Linear>("few", s.width, 2),
            embedding = c.child<nn::Linear>("embedding", 2, s.width),
            table = c.random_parameter("table", {s.time, s.width}, 1),
            layers = c.child<nn::Encoder>("layers", causal)](const Tensor& x) {
      return layers->forward(nn::add(embedding->forward(few->forward(x)), table));
    };
  });
  add("siamese", [&](BlockCase& /*c*/) {
    return [target = torch::randn({s.batch * s.time, s.width})](const Tensor& x) {
      // Beside x itself, as a row that ReLU empties has no direction.
      const Tensor rows = x.view(target.sizes());
      return nn::mean_cosine(nn::add(nn::rectified_batch_norm(rows), rows), target.to(x.dtype()),
                             -0.5);
    };
  });
  for (const nn::EncoderOptions& options : {encoder, causal}) {
    add(options.causal ? "last causal step" : "last step", [&](BlockCase& c) {
      return [layers = c.child<nn::Encoder>("layers", options)](const Tensor& x) {
        return layers->forward(x, nn::Steps::kLast);
      };
    });
  }
  add("lstm", [&](BlockCase& c) {
    return c.forward_of<nn::Recurrent>(
        s.width, nn::RecurrentOptions{nn::RecurrentCell::kLstm, s.width + 3, 2});
  });
  add("gru", [&](BlockCase& c) {
    return c.forward_of<nn::Recurrent>(
        s.width, nn::RecurrentOptions{nn::RecurrentCell::kGru, s.width + 3, 2});
  });
  add("mstc", [&](BlockCase& c) {
    return c.forward_of<nn::MultiScaleConvolution>(s.width, 3, std::vector<nn::Taps>{{3}, {2, 2}});
  });
  add("mhsi", [&](BlockCase& c) { return c.forward_of<nn::SpectralInteraction>(bands, 0.0); });
  add("cgf", [&](BlockCase& c) {
    return [gate = c.child<nn::CrossGate>("gate", s.width),
            other = c.child<nn::Linear>("other", s.width, s.width)](const Tensor& x) {
      return gate->forward(x, other->forward(x));
    };
  });
  add("autoencoder", [&](BlockCase& c) {
    return [coder = c.child<nn::DenoisingAutoencoder>(
                "coder", s.time * s.width, nn::AutoencoderOptions{.hidden = 4, .l2 = 0.1}),
            clean = c.random_parameter("clean", {s.batch, s.time, s.width}, 1).detach().clone()](
               const Tensor& x) { return coder->penalty(coder->forward(x), clean.to(x.dtype())); };
  });
  add("layout", [&](BlockCase& c) {
    return [shared = c.random_parameter("shared", {s.time, 2}, 1)](const Tensor& x) {
      return nn::last_step(
          nn::patches(nn::concatenate({x, shared, x}), std::min<int64_t>(x.size(1), 2), 2));
    };
  });
  add("pool", [&](BlockCase& c) {
    return [scores = c.child<nn::Linear>("scores", s.width, s.width)](const Tensor& x) {
      return nn::pool(x, scores->forward(x));
    };
  });
  add("bounded pinball", [&](BlockCase& c) {
    const Tensor least = torch::randn({s.batch * s.time, 1});
    const Tensor known = at::cat(
        {least, least + torch::randn_like(least).relu(), torch::rand({s.batch * s.time, 2})}, 1);
    return [known, quantiles = c.child<nn::Linear>("quantiles", s.width, nn::kBoundedOutputs)](
               const Tensor& x) {
      return nn::loss(quantiles->forward(x), known.to(x.dtype()), nn::Loss::kBoundedPinball, 0.5);
    };
  });
  for (const auto& [name, kind] : {std::pair("rmse", nn::Loss::kRmse),
                                   {"mae", nn::Loss::kMae},
                                   {"huber", nn::Loss::kHuber},
                                   {"pinball", nn::Loss::kPinball}}) {
    add(name, [kind = kind](BlockCase& /*c*/) {
      return [=](const Tensor& x) {
        return nn::loss(x, torch::ones(x.sizes(), x.dtype()), kind, 0.5, 0.8);
      };
    });
  }
  return cases;
}

}  // namespace batteryrul::test
