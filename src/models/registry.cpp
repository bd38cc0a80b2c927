#include "batteryrul/models/registry.h"

#include "builders.h"

namespace batteryrul::models {
namespace {

struct Entry {
  const char* kind;
  std::variant<NetworkBuilder (*)(Options&), regressors::Builder (*)(Options&)> read;
  const char* summary;
};

constexpr Entry kModels[] = {
    {"encoder", encoder, "Encoder-only Transformer (Capoglu and Taherkhani 2025)"},
    {"cnn_transformer", cnn_transformer,
     "Convolution, then an encoder (Capoglu and Taherkhani 2025)"},
    {"simsiam", simsiam, "Encoder pretrained without labels (Capoglu and Taherkhani 2025)"},
    {"convtrans", convtrans, "Autoencoder, causal convolution, masked encoder (Wan et al. 2023)"},
    {"partial_charging", partial_charging, "Encoder for partial charges (Abdillah et al. 2025)"},
    {"tf_rulnet", tf_rulnet, "Time and frequency views, cross-gated (TF-RULNet)"},
    {"wavelet_transformer", wavelet_transformer, "Masked encoder for rollouts (Hu and Zhao 2022)"},
    {"life_transformer", life_transformer, "Encoder over a cell's fade and spent cells like it"},
    {"peer_attention", peer_attention, "Attention from a cell to the others of its test"},
    {"mlp", mlp, "Multilayer perceptron"},
    {"cnn", cnn, "Convolutions along time"},
    {"lstm", lstm, "Long short-term memory"},
    {"gru", gru, "Gated recurrent units"},
    {"tcn", tcn, "Dilated causal convolutions (Bai et al. 2018)"},
    {"cnn_lstm", cnn_lstm, "A convolution, then an LSTM"},
    {"transformer", transformer, "Transformer encoder with positional encoding"},
    {"patchtst", patchtst, "Encoder over patches of each input (Nie et al. 2023)"},
    {"xgboost", regressors::xgboost, "Gradient-boosted trees"},
    {"random_forest", regressors::random_forest, "Random forest"},
    {"svr", regressors::svr, "Support vector regression"},
    {"rvm", regressors::rvm, "Relevance vector machine"},
    {"particle_filter", regressors::particle_filter,
     "Tracks the target's level and rate of change"},
    {"ridge", regressors::ridge, "Linear regression with a penalty"},
    {"pls", regressors::pls, "Partial least squares"},
};

}  // namespace

std::vector<Listing> list_models() {
  std::vector<Listing> listings;
  for (const Entry& entry : kModels) listings.push_back({entry.kind, entry.summary});
  return listings;
}

Recipe read_recipe(Options& options) {
  std::vector<std::string> kinds;
  for (const Entry& entry : kModels) kinds.emplace_back(entry.kind);
  const std::string kind = options.choice("kind", "cnn_transformer", kinds);
  const Entry& entry = kModels[std::find(kinds.begin(), kinds.end(), kind) - kinds.begin()];
  if (const auto* read = std::get_if<0>(&entry.read)) return {kind, (*read)(options)};
  return {kind, std::get<1>(entry.read)(options)};
}

}  // namespace batteryrul::models
