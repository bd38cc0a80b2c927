#include "builders.h"

#include "batteryrul/core/error.h"

namespace batteryrul::models {
namespace {

nn::EncoderOptions read_layers(Options& options, nn::EncoderOptions encoder) {
  encoder.d_ff = options.integer("d_ff", encoder.d_ff, kWidths);
  encoder.layers = options.integer("layers", encoder.layers, kLayerCounts);
  encoder.dropout = options.number("dropout", encoder.dropout, kDropRates);
  encoder.activation = read_activation(options);
  return encoder;
}

}  // namespace

nn::Activation read_activation(Options& options, nn::Activation fallback) {
  const char* usual = fallback == nn::Activation::kGelu ? "gelu" : "relu";
  return options.choice("activation", usual, {"relu", "gelu"}) == "gelu" ? nn::Activation::kGelu
                                                                         : nn::Activation::kRelu;
}

int64_t read_heads(Options& options, int64_t fallback, int64_t width) {
  const int64_t heads = options.integer("heads", fallback, kHeadCounts);
  if (width % heads != 0) {
    options.reject("heads", concat("is ", heads, ", which does not divide model.width, ", width));
  }
  return heads;
}

nn::EncoderOptions read_encoder(Options& options, nn::EncoderOptions defaults) {
  defaults.width = options.integer("width", defaults.width, {2, kWidths.max});
  defaults.heads = read_heads(options, defaults.heads, defaults.width);
  return read_layers(options, defaults);
}

nn::EncoderOptions read_input_wide_encoder(Options& options, nn::EncoderOptions defaults) {
  defaults.heads = options.integer("heads", defaults.heads, kHeadCounts);
  return read_layers(options, defaults);
}

nn::EncoderOptions as_wide_as_input(nn::EncoderOptions options, const Problem& problem) {
  if (problem.features < 2) {
    throw InputError(
        "this model.kind is as wide as its input, and layer normalisation erases a single input; "
        "give task.features two or more columns, or use model.kind=transformer");
  }
  options.width = options.head_width = problem.features;
  return options;
}

}  // namespace batteryrul::models
