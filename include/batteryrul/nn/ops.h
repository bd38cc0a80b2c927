#pragma once

#include <functional>
#include <vector>

#include "batteryrul/nn/settings.h"
#include "batteryrul/nn/tensor.h"

/// The operations that blocks are made of. Each runs as plain LibTorch, on any device, unless a
/// fused Program is being recorded: then it adds its kernels to the recording. Apart from view()
/// and flatten(), blocks apply LibTorch to a tensor only inside plain().
/// Sequences are [batch, time, width].
namespace batteryrul::nn {

/// `weight` is [out, in], as in PyTorch.
Tensor linear(const Tensor& x, const Tensor& weight, const Tensor& bias,
              Activation activation = Activation::kNone);

/// Two linear maps with an activation between them.
Tensor feed_forward(const Tensor& x, const Tensor& in_weight, const Tensor& in_bias,
                    const Tensor& out_weight, const Tensor& out_bias, Activation activation);

/// Along time, padded with zeros to the same length. `weight` is [out, taps * in].
Tensor convolve(const Tensor& x, const Tensor& weight, const Tensor& bias, Taps taps,
                Activation activation);

/// Scaled dot-product attention. `query_key` is twice as wide as `value`: queries, then keys.
Tensor attention(const Tensor& query_key, const Tensor& value, int64_t heads, bool causal);

/// As in PyTorch: [gates * width, in], [gates * width, width], and a bias for each.
struct RecurrentWeights {
  Tensor input_weight;
  Tensor state_weight;
  Tensor input_bias;
  Tensor state_bias;
};

/// One layer of an LSTM or GRU, from a state of zero. It gives the state after each step.
Tensor recur(const Tensor& x, const RecurrentWeights& weights, RecurrentCell cell);

/// layer_norm(x + dropout(branch)).
Tensor add_norm(const Tensor& x, const Tensor& branch, const Tensor& weight, const Tensor& bias,
                double dropout_rate);

Tensor dropout(const Tensor& x, double rate);

/// Noise and zeroed values, for an input that needs no gradient. With `indices`, only the windows
/// whose index is at least `first_copy` are changed.
Tensor corrupt(const Tensor& x, Corruption corruption, const Tensor& indices = {},
               int64_t first_copy = 0);

/// `b` has the shape of `a`, or lacks its batch dimension.
Tensor add(const Tensor& a, const Tensor& b);

/// Both give [batch, width].
Tensor mean_over_time(const Tensor& x);
Tensor last_step(const Tensor& x);

/// The mean over time, in which each column weighs the steps by the softmax of its own `scores`.
Tensor pool(const Tensor& x, const Tensor& scores);

/// Joins sequences along their width. A part after the first may lack the batch dimension.
Tensor concatenate(const std::vector<Tensor>& parts);

/// Cuts each channel into overlapping stretches, the last ending at the last step:
/// [batch * width, patches, length].
Tensor patches(const Tensor& x, int64_t length, int64_t stride);

/// Scales the magnitude of each frequency along time by sigmoid(logits), and keeps its phase.
/// `logits` is [time / 2 + 1, width].
Tensor filter_spectrum(const Tensor& x, const Tensor& logits);

/// x * sigmoid(logits), where `logits` is [batch, width].
Tensor gate(const Tensor& x, const Tensor& logits);

/// `weight` times the loss, as a scalar. `target` gets no gradient.
Tensor loss(const Tensor& prediction, const Tensor& target, Loss kind, double weight = 1,
            double huber_delta = 1);

/// The rows of `table` at `indices`, which wrap around.
Tensor take(const Tensor& table, const Tensor& indices);

/// The windows of `length` rows that begin at take(starts, indices). With `changes`, each is
/// relative to its own last row.
Tensor take_windows(const Tensor& rows, const Tensor& starts, const Tensor& indices, int64_t length,
                    bool changes);

/// Runs LibTorch code, under its autograd, where no kernel exists. It may use parameters, but any
/// other tensor must come through `inputs`.
Tensor plain(const std::vector<Tensor>& inputs,
             const std::function<Tensor(const std::vector<Tensor>&)>& function);

}  // namespace batteryrul::nn
