#include "batteryrul/nn/time_frequency.h"

#include "batteryrul/core/text.h"

namespace batteryrul::nn {

MultiScaleConvolution::MultiScaleConvolution(int64_t in, int64_t width,
                                             const std::vector<Taps>& scales,
                                             Activation activation) {
  for (const Taps& taps : scales) {
    branches_.push_back(
        child<Convolution>(concat("branch", branches_.size()), in, width, taps, activation));
  }
  mix_ = child<Linear>("mix", width * std::ssize(scales), width);
}

Tensor MultiScaleConvolution::forward(const Tensor& x) const {
  std::vector<Tensor> views;
  views.reserve(branches_.size());
  for (const Convolution* branch : branches_) views.push_back(branch->forward(x));
  return mix_->forward(concatenate(views));
}

BandFilter::BandFilter(const BandOptions& options)
    : masks(constant_parameter("masks", {3 * options.heads, options.width / options.heads}, 0)) {
  std::vector<int64_t> rows;
  for (int64_t bin = 0; bin <= options.time / 2; ++bin) {
    const double frequency = 2.0 * bin / options.time;
    const int64_t band = frequency < options.middle_from ? 0
                         : frequency < options.high_from ? 1
                                                         : 2;
    for (int64_t head = 0; head < options.heads; ++head)
      rows.push_back(band * options.heads + head);
  }
  mask_rows_ = register_buffer("mask_rows", torch::tensor(rows));
}

Tensor BandFilter::forward(const Tensor& x) const {
  return filter_spectrum(x, nn::take(masks, mask_rows_).view({-1, x.size(2)}));
}

SpectralInteraction::SpectralInteraction(const BandOptions& options, double dropout)
    : projection_(child<Linear>("projection", options.width, options.width)),
      bands_(child<BandFilter>("bands", options)),
      norm_(child<AddNorm>("norm", options.width, dropout)) {}

Tensor SpectralInteraction::forward(const Tensor& x) const {
  return norm_->forward(x, bands_->forward(projection_->forward(x)));
}

CrossGate::CrossGate(int64_t width)
    : time_gate_(child<Linear>("time_gate", width, width)),
      frequency_gate_(child<Linear>("frequency_gate", width, width)) {}

Tensor CrossGate::forward(const Tensor& time, const Tensor& frequency, Steps steps) const {
  const Tensor gated_time =
      gate(steps_of(time, steps), time_gate_->forward(mean_over_time(frequency)));
  return nn::add(gated_time,
                 gate(steps_of(frequency, steps), frequency_gate_->forward(mean_over_time(time))));
}

}  // namespace batteryrul::nn
