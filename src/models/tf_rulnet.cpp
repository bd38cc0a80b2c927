#include "batteryrul/nn/time_frequency.h"
#include "builders.h"

namespace batteryrul::models {
namespace {

struct TfRulNetOptions {
  nn::BandOptions bands;
  std::vector<nn::Taps> scales;
  int64_t d_ff;
  double dropout;
  bool mstc;
  bool mhsi;
  bool cgf;
  nn::Activation activation;
};

/// TF-RULNet, doi:10.3390/batteries12040137, with the ablations of its section 4.1.2. Without MSTC
/// a linear map widens the inputs. Without MHSI there is nothing to fuse. Without CGF the two views
/// are joined and mapped linearly.
class TfRulNet : public Network {
 public:
  TfRulNet(const Problem& problem, TfRulNetOptions options) : dropout_(options.dropout) {
    const int64_t width = options.bands.width;
    options.bands.time = problem.window;
    if (options.mstc) {
      mstc_ = child<nn::MultiScaleConvolution>("mstc", problem.features, width, options.scales,
                                               options.activation);
    } else {
      embedding_ = child<nn::Linear>("embedding", problem.features, width);
    }
    if (options.mhsi) mhsi_ = child<nn::SpectralInteraction>("mhsi", options.bands, dropout_);
    if (options.mhsi && options.cgf) cgf_ = child<nn::CrossGate>("cgf", width);
    if (options.mhsi && !options.cgf) fusion_ = child<nn::Linear>("fusion", 2 * width, width);
    head_ =
        child<nn::FeedForward>("head", width, options.d_ff, problem.horizon, options.activation);
  }

 private:
  Output compute(const Tensor& x) const override {
    constexpr nn::Steps kLast = nn::Steps::kLast;
    Tensor view = mstc_ != nullptr ? mstc_->forward(x) : embedding_->forward(x);
    if (mhsi_ != nullptr) {
      const Tensor frequency = mhsi_->forward(view);
      view = cgf_ != nullptr
                 ? cgf_->forward(view, frequency, kLast)
                 : fusion_->forward(nn::steps_of(nn::concatenate({view, frequency}), kLast));
    }
    return {head_->forward(
        nn::dropout(nn::steps_of(view, kLast).flatten(1), while_training(dropout_)))};
  }

  double dropout_;
  nn::MultiScaleConvolution* mstc_ = nullptr;
  nn::Linear* embedding_ = nullptr;
  nn::SpectralInteraction* mhsi_ = nullptr;
  nn::CrossGate* cgf_ = nullptr;
  nn::Linear* fusion_ = nullptr;
  nn::FeedForward* head_ = nullptr;
};

std::vector<nn::Taps> read_scales(Options& options) {
  const std::vector<int64_t> kernels = options.integers("kernels", {3, 5, 3}, kTapCounts);
  std::vector<int64_t> dilations(kernels.size(), 1);
  if (!options.has("kernels")) dilations.back() = 4;
  dilations = options.integers("dilations", dilations, {1, 1024});
  if (kernels.empty() || kernels.size() > 16) options.reject("kernels", "must list 1 to 16 sizes");
  if (dilations.size() != kernels.size())
    options.reject("dilations", "must be as many as model.kernels");
  std::vector<nn::Taps> scales;
  for (size_t i = 0; i < kernels.size(); ++i)
    scales.push_back({kernels[i], dilations[i], /*causal=*/true});
  return scales;
}

nn::BandOptions read_bands(Options& options) {
  const int64_t width = options.integer("width", 64, {2, kWidths.max});
  const int64_t heads = read_heads(options, 4, width);
  const std::vector<double> edges = options.numbers("band_edges", {0.3, 0.7}, {0, 1});
  if (edges.size() != 2 || edges[0] > edges[1])
    options.reject("band_edges", "must be two rising numbers");
  return {.width = width, .heads = heads, .middle_from = edges[0], .high_from = edges[1]};
}

}  // namespace

NetworkBuilder tf_rulnet(Options& options) {
  return builder_of<TfRulNet>(
      TfRulNetOptions{.bands = read_bands(options),
                      .scales = read_scales(options),
                      .d_ff = options.integer("d_ff", 32, kWidths),
                      .dropout = options.number("dropout", 0.1, kDropRates),
                      .mstc = options.flag("mstc", true),
                      .mhsi = options.flag("mhsi", true),
                      .cgf = options.flag("cgf", true),
                      .activation = read_activation(options, nn::Activation::kGelu)});
}

}  // namespace batteryrul::models
