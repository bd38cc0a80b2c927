// The kernels against plain loops. These tests need no LibTorch, so they run on other processors
// under an emulator: see tests/kernels/neon.
#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <numeric>
#include <random>

#include "batteryrul/kernels/attention.h"
#include "batteryrul/kernels/elementwise.h"
#include "batteryrul/kernels/feed_forward.h"
#include "batteryrul/kernels/matrix.h"
#include "batteryrul/kernels/norm.h"
#include "batteryrul/kernels/optimiser.h"
#include "batteryrul/kernels/parallel.h"
#include "batteryrul/kernels/recurrent.h"

namespace batteryrul::kernels {
namespace {

using Floats = std::vector<float>;
using Doubles = std::vector<double>;
/// A block's inputs and parameters, or their gradients.
using Arrays = std::vector<Floats>;
using Reference = std::function<Doubles(const std::vector<Doubles>&)>;

double logistic(double x) {
  return 1 / (1 + std::exp(-x));
}

/// x[rows, in] times the transpose of weight[out, in], plus bias[out].
Doubles linear(const Doubles& x, const Doubles& weight, const Doubles& bias) {
  const size_t in = weight.size() / bias.size();
  Doubles out;
  for (size_t at = 0; at < x.size(); at += in) {
    for (size_t i = 0; i < bias.size(); ++i)
      out.push_back(std::inner_product(&x[at], &x[at] + in, &weight[i * in], bias[i]));
  }
  return out;
}

std::vector<Doubles> widened(const Arrays& arrays) {
  std::vector<Doubles> all;
  all.reserve(arrays.size());
  for (const Floats& each : arrays) all.emplace_back(each.begin(), each.end());
  return all;
}

void expect_near(const Floats& actual, const Doubles& expected) {
  ASSERT_EQ(actual.size(), expected.size());
  for (size_t i = 0; i < actual.size(); ++i)
    ASSERT_NEAR(actual[i], expected[i], 5e-5 * (1 + std::abs(expected[i]))) << "value " << i;
}

class Kernel : public testing::TestWithParam<std::string> {
 protected:
  void SetUp() override { use_instruction_set(GetParam()); }

  Floats random(size_t count) {
    Floats values(count);
    for (float& value : values) value = std::uniform_real_distribution<float>(-1, 1)(generator_);
    return values;
  }

  /// Random inputs of those sizes, and gradients of zero.
  std::pair<Arrays, Arrays> arrays(const std::vector<int64_t>& sizes) {
    std::pair<Arrays, Arrays> made;
    for (const int64_t size : sizes) {
      made.first.push_back(random(size));
      made.second.emplace_back(size);
    }
    return made;
  }

  /// Against the reference's slope along a random direction of each input.
  void expect_gradients(const Reference& reference, const Arrays& in, const Floats& d_out,
                        const Arrays& gradients) {
    constexpr double kStep = 1e-7;
    for (size_t i = 0; i < in.size(); ++i) {
      const Floats direction = random(in[i].size());
      const auto loss_after = [&](double step) {
        std::vector<Doubles> moved = widened(in);
        for (size_t j = 0; j < direction.size(); ++j) moved[i][j] += step * direction[j];
        return std::inner_product(d_out.begin(), d_out.end(), reference(moved).begin(), 0.0);
      };
      const double slope = (loss_after(kStep) - loss_after(-kStep)) / (2 * kStep);
      EXPECT_NEAR(std::inner_product(direction.begin(), direction.end(), gradients[i].begin(), 0.0),
                  slope, 1e-3 * (1 + std::abs(slope)))
          << "input " << i;
    }
  }

 private:
  std::mt19937 generator_{1};
};

TEST_P(Kernel, MultipliesAtEveryRemainder) {
  for (const int64_t m : {1, 7, 8, 23}) {
    for (const int64_t n : {1, 5, 16, 37, 70}) {
      for (const int64_t k : {1, 9, 130, 401}) {
        const Arrays in = arrays({m * k, n * k, n}).first;
        const std::vector<Doubles> wide = widened(in);
        Floats turned(n * k);
        transpose(n, k, in[1].data(), k, turned.data(), n);
        for (const Matrix b : {Matrix{in[1].data(), k}.transposed(), Matrix{turned.data(), n}}) {
          Floats c(m * n);
          multiply({m, n, k, {in[0].data(), k}, b, c.data(), n, false, in[2].data()});
          expect_near(c, linear(wide[0], wide[1], wide[2]));
        }
      }
    }
  }
}

TEST_P(Kernel, AddsTheGradientOfWeightsWithFewInputs) {
  constexpr int64_t kRows = 401;
  constexpr int64_t kWidth = 80;
  for (const int64_t n : {1, 7, 24}) {
    Arrays in = arrays({kRows * kWidth, kRows * n, kWidth * n}).first;
    Doubles expected = widened(in)[2];
    for (int64_t row = 0; row < kRows; ++row) {
      for (int64_t i = 0; i < kWidth * n; ++i)
        expected[i] += double{in[0][row * kWidth + i / n]} * in[1][row * n + i % n];
    }
    multiply({kWidth, n, kRows, Matrix{in[0].data(), kWidth}.transposed(), Matrix{in[1].data(), n},
              in[2].data(), n, true});
    expect_near(in[2], expected);
  }
}

Doubles plain_attention(const Attention& a, const Doubles& query_key, const Doubles& value) {
  const int64_t width = a.heads * a.head_width;
  Doubles out(value.size());
  for (int64_t row = 0; row < a.batch * a.time; ++row) {
    const int64_t first = row - row % a.time;
    for (int64_t head = 0; head < width; head += a.head_width) {
      const double* query = &query_key[2 * row * width + head];
      Doubles weights;
      for (int64_t key = first; key < (a.causal ? row + 1 : first + a.time); ++key) {
        weights.push_back(
            std::exp(std::inner_product(query, query + a.head_width,
                                        &query_key[(2 * key + 1) * width + head], 0.0) /
                     std::sqrt(a.head_width)));
      }
      const double total = std::reduce(weights.begin(), weights.end());
      for (int64_t key = 0; key < std::ssize(weights); ++key) {
        for (int64_t i = head; i < head + a.head_width; ++i)
          out[row * width + i] += weights[key] / total * value[(first + key) * width + i];
      }
    }
  }
  return out;
}

TEST_P(Kernel, Attends) {
  for (const int64_t time : {3, 8, 10, 35}) {
    for (const bool causal : {false, true}) {
      const int64_t size = time * 2 * 3 * 5;
      auto [in, gradients] = arrays({2 * size, size});
      Floats weights = random(time * time * 2 * 3);
      const Attention a{2, time, 3, 5, causal, in[0].data(), in[1].data(), weights.data()};
      const Reference reference = [&](const auto& x) { return plain_attention(a, x[0], x[1]); };
      Floats out(size);
      attend(a, out.data());
      expect_near(out, reference(widened(in)));
      attend_backward(a, out.data(), gradients[0].data(), gradients[1].data());
      expect_gradients(reference, in, out, gradients);
    }
  }
}

TEST_P(Kernel, FeedsForward) {
  constexpr int64_t kRows = 29;
  constexpr int64_t kWidth = 7;
  constexpr int64_t kHidden = 131;
  auto [in, d] = arrays({kRows * kWidth, kHidden * kWidth, kHidden, kWidth * kHidden, kWidth});
  const FeedForward f{kRows,        kWidth,       kHidden,      in[0].data(),
                      in[1].data(), in[2].data(), in[3].data(), in[4].data()};
  const Reference reference = [](const auto& x) {
    Doubles hidden = linear(x[0], x[1], x[2]);
    for (double& value : hidden) value = std::max(value, 0.0);
    return linear(hidden, x[3], x[4]);
  };
  Floats out(in[0].size());
  feed_forward(f, out.data());
  expect_near(out, reference(widened(in)));
  feed_forward_backward(f, out.data(),
                        {d[0].data(), d[1].data(), d[2].data(), d[3].data(), d[4].data()});
  expect_gradients(reference, in, out, d);
}

TEST_P(Kernel, AddsAndNormalises) {
  constexpr int64_t kRows = 11;
  constexpr int64_t kWidth = 21;
  auto [in, d] = arrays({kRows * kWidth, kRows * kWidth, kWidth, kWidth});
  const Reference reference = [](const auto& x) {
    Doubles out(x[0].size());
    std::transform(x[0].begin(), x[0].end(), x[1].begin(), out.begin(), std::plus());
    for (double* row = out.data(); row < out.data() + out.size(); row += kWidth) {
      const double mean = std::reduce(row, row + kWidth) / kWidth;
      const double variance =
          std::inner_product(row, row + kWidth, row, 0.0) / kWidth - mean * mean;
      for (int64_t i = 0; i < kWidth; ++i)
        row[i] = (row[i] - mean) / std::sqrt(variance + kNormEpsilon) * x[2][i] + x[3][i];
    }
    return out;
  };
  Floats normalised(in[0].size());
  Floats deviations(kRows);
  const AddNorm norm{
      kRows, kWidth, in[2].data(), in[3].data(), {}, normalised.data(), deviations.data()};
  Floats out(in[0].size());
  add_norm(norm, in[0].data(), in[1].data(), out.data());
  expect_near(out, reference(widened(in)));
  add_norm_backward(norm, out.data(), d[0].data(), d[1].data(), d[2].data(), d[3].data());
  expect_gradients(reference, in, out, d);
}

Doubles plain_recurrence(const Recurrence& r, const std::vector<Doubles>& x) {
  Doubles out;
  Doubles state;
  Doubles cell;
  for (int64_t row = 0; row < r.batch * r.time; ++row) {
    if (row % r.time == 0) state = cell = Doubles(r.width);
    const Doubles recalled = linear(state, x[1], x[2]);
    for (int64_t i = 0; i < r.width; ++i) {
      const auto given = [&](int64_t gate) {
        return x[0][row * r.gate_width() + gate * r.width + i];
      };
      const auto sum = [&](int64_t gate) { return given(gate) + recalled[gate * r.width + i]; };
      if (r.is_lstm) {
        cell[i] = logistic(sum(1)) * cell[i] + logistic(sum(0)) * std::tanh(sum(2));
        state[i] = logistic(sum(3)) * std::tanh(cell[i]);
      } else {
        state[i] = std::lerp(std::tanh(given(2) + logistic(sum(0)) * recalled[2 * r.width + i]),
                             state[i], logistic(sum(1)));
      }
    }
    out.insert(out.end(), state.begin(), state.end());
  }
  return out;
}

TEST_P(Kernel, Recurs) {
  constexpr int64_t kWidth = 19;
  constexpr int64_t kRows = 12;
  for (const int64_t gates : {3 * kWidth, 4 * kWidth}) {
    auto [in, d] = arrays({kRows * gates, gates * kWidth, gates});
    Arrays kept = arrays({kRows * gates, kRows * kWidth, kRows * kWidth}).first;
    const Recurrence r{3,
                       4,
                       kWidth,
                       gates == 4 * kWidth,
                       in[0].data(),
                       in[1].data(),
                       in[2].data(),
                       kept[0].data(),
                       kept[1].data(),
                       kept[2].data()};
    const Reference reference = [&](const auto& x) { return plain_recurrence(r, x); };
    Floats out(kRows * kWidth);
    recur(r, out.data());
    expect_near(out, reference(widened(in)));
    recur_backward(r, Floats(out).data(), d[0].data(), d[1].data(), d[2].data());
    expect_gradients(reference, in, out, d);
  }
}

TEST_P(Kernel, ActivatesFarFromZeroAndKeepsANaN) {
  Floats values;
  Doubles sigmoids;
  Doubles gelus;
  for (int i = -200; i <= 200; ++i) {
    const double x = values.emplace_back(static_cast<float>(i * i * i) / 5e4F);
    sigmoids.push_back(logistic(x));
    gelus.push_back(x * std::erfc(-x / std::sqrt(2)) / 2);
  }
  Floats out(values.size());
  sigmoid(std::ssize(values), values.data(), out.data());
  expect_near(out, sigmoids);
  gelu(std::ssize(values), values.data(), nullptr);
  expect_near(values, gelus);
  values[0] = NAN;
  sigmoid(1, values.data(), out.data());
  EXPECT_TRUE(std::isnan(out[0]));
}

TEST_P(Kernel, DrawsNoiseOfTheStatedSize) {
  constexpr int64_t kCount = 20001;
  const Floats ones(kCount, 1);
  Floats out(kCount);
  dropout(kCount, ones.data(), {0.25F, 3}, out.data());
  EXPECT_NEAR(static_cast<double>(std::count(out.begin(), out.end(), 0.F)) / kCount, 0.25, 0.01);
  corrupt(kCount, ones.data(), 0.5F, {0, 3}, out.data());
  EXPECT_NEAR(std::reduce(out.begin(), out.end()) / kCount, 1, 0.015);
  EXPECT_NEAR(sum_of_squares(kCount, out.data()) / kCount, 1.25, 0.03);
}

TEST_P(Kernel, TakesAFirstStepOfEachOptimiser) {
  constexpr int64_t kCount = 37;
  for (const bool is_adam : {false, true}) {
    auto [in, moments] = arrays({kCount, kCount});
    Doubles expected;
    for (int64_t i = 0; i < kCount; ++i)
      expected.push_back(in[0][i] - 0.1 * (is_adam ? std::copysign(1.F, in[1][i]) : in[1][i]));
    (is_adam ? adam : sgd)({.count = kCount,
                            .weights = in[0].data(),
                            .gradients = in[1].data(),
                            .first_moment = moments[0].data(),
                            .second_moment = moments[1].data(),
                            .rate = 0.1F,
                            .beta1 = 0.9F,
                            .beta2 = 0.99F,
                            .correction1 = 0.1F,
                            .correction2 = 0.01F});
    expect_near(in[0], expected);
    EXPECT_EQ(in[1], Floats(kCount));
  }
}

INSTANTIATE_TEST_SUITE_P(On, Kernel, testing::ValuesIn(instruction_sets()),
                         [](const auto& each) { return each.param; });

}  // namespace
}  // namespace batteryrul::kernels
