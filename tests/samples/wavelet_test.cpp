#include "batteryrul/samples/wavelet.h"

#include <cmath>

#include "batteryrul/core/random.h"
#include "support/scratch.h"

namespace batteryrul::samples {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

std::vector<double> chirp(size_t length) {
  std::vector<double> signal(length);
  for (size_t i = 0; i < length; ++i) signal[i] = std::sin(0.05 * i * i) + (i >= 20 ? 9 : 0);
  return signal;
}

// Expected values are from PyWavelets: wavedec(chirp(31), name, level=2)[1].
TEST(Wavelet, DetailsMatchPyWavelets) {
  const std::map<std::string, std::vector<double>> expected = {
      {"haar",
       {-0.291827848, 0.027364189, 0.171551333, 1.477766129, 1.186221970, 0.344676181, -0.202686235,
        -0.819808349}},
      {"db3",
       {0.134093635, -0.169106521, 0.503490084, -1.394364095, 1.433426579, -0.363752540,
        4.683946161, -1.386639118, -0.190031290, 0.193054375, -0.016148453}},
      {"sym4",
       {0.364192501, -0.153450463, 0.233938872, -0.367731978, 0.683567154, -2.146211694,
        -0.505869003, -5.335855263, 0.852585843, 0.373498926, 0.389034200, -0.015026401,
        -0.622484519}}};
  for (const auto& [name, details] : expected) {
    EXPECT_THAT(decompose(chirp(31), wavelet_filter(name), 2)[1],
                Pointwise(DoubleNear(1e-8), details))
        << name;
  }
}

// From PyWavelets too, with its threshold() on each detail of chirp(61) under db2 at level 3.
TEST(Wavelet, DenoisingMatchesPyWavelets) {
  Denoising denoising{.enabled = true, .wavelet = "db2", .level = 3};
  EXPECT_NEAR(denoising.apply(chirp(61))[21], 7.98177620181718, 1e-9);
  denoising.rule = ThresholdRule::kHard;
  EXPECT_NEAR(denoising.apply(chirp(61))[21], 8.666167422825941, 1e-9);
}

TEST(Wavelet, SemiSoftLiesBetweenTheOtherRules) {
  EXPECT_EQ(shrink(-0.9, 1, ThresholdRule::kSemiSoft), 0);
  EXPECT_NEAR(shrink(-2, 1, ThresholdRule::kSemiSoft), -1.0359724199, 1e-9);  // 1 + 2 / (1 + e^4)
  EXPECT_EQ(shrink(-2, 1, ThresholdRule::kSoft), -1);
  EXPECT_EQ(shrink(-2, 1, ThresholdRule::kHard), -2);
}

TEST(Wavelet, EveryWaveletRebuildsSignalsOfAnyLength) {
  Random random(0);
  for (const std::string& name : wavelet_names()) {
    const std::vector<double> signal = chirp(3 + random.below(90));
    const Coefficients coefficients = decompose(signal, wavelet_filter(name), 3);
    EXPECT_THAT(reconstruct(coefficients, wavelet_filter(name), signal.size()),
                Pointwise(DoubleNear(1e-8), signal))
        << name;
  }
}

}  // namespace
}  // namespace batteryrul::samples
