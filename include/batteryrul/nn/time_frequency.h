#pragma once

#include <vector>

#include "batteryrul/nn/encoder.h"

/// The blocks of TF-RULNet, doi:10.3390/batteries12040137, sections 2.2.2 to 2.2.4.
/// Inputs and results are [batch, time, width].
namespace batteryrul::nn {

/// MSTC: convolutions of several reaches side by side, mixed back to `width` channels.
class MultiScaleConvolution : public Block {
 public:
  MultiScaleConvolution(int64_t in, int64_t width, const std::vector<Taps>& scales,
                        Activation activation = Activation::kGelu);

  Tensor forward(const Tensor& x) const;

 private:
  std::vector<Convolution*> branches_;
  Linear* mix_;
};

struct BandOptions {
  int64_t time;
  int64_t width;
  int64_t heads;
  /// Where the middle and the high band begin, as fractions of the Nyquist frequency.
  double middle_from = 1.0 / 3;
  double high_from = 2.0 / 3;
};

/// The core of MHSI: each head has a learned mask for its low, middle and high band, with a value
/// for each of its channels.
class BandFilter : public Block {
 public:
  explicit BandFilter(const BandOptions& options);

  Tensor forward(const Tensor& x) const;

  /// Logits, [3 * heads, width / heads], the low band first. Large values open a band.
  Tensor masks;

 private:
  /// For each frequency and head, its row of `masks`.
  Tensor mask_rows_;
};

/// MHSI: a projection, the band filter, and a normalised residual connection.
class SpectralInteraction : public Block {
 public:
  SpectralInteraction(const BandOptions& options, double dropout);

  Tensor forward(const Tensor& x) const;

 private:
  Linear* projection_;
  BandFilter* bands_;
  AddNorm* norm_;
};

/// CGF: fuses a time and a frequency view, each gated by the other's mean over time.
class CrossGate : public Block {
 public:
  explicit CrossGate(int64_t width);

  Tensor forward(const Tensor& time, const Tensor& frequency, Steps steps = Steps::kAll) const;

 private:
  Linear* time_gate_;
  Linear* frequency_gate_;
};

}  // namespace batteryrul::nn
