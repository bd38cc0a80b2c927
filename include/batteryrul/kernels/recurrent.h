#pragma once

#include <cstdint>

namespace batteryrul::kernels {

/// The part of an LSTM or GRU layer that must go step by step. The gates are in PyTorch's order,
/// and the state starts at zero.
struct Recurrence {
  int64_t batch;
  int64_t time;
  int64_t width;
  bool is_lstm;
  /// What the layer's input adds to the gates: [batch, time, gate_width()].
  const float* from_input;
  /// What the former state adds: [gate_width(), width] and [gate_width()].
  const float* weight;
  const float* bias;
  /// Kept for the backward pass, which uses them up: [batch, time, gate_width()], and twice
  /// [batch, time, width]. The memory is an LSTM's cell, or a GRU's candidate state.
  float* gates;
  float* memory;
  float* former_states;

  int64_t gate_width() const { return (is_lstm ? 4 : 3) * width; }
};

/// `states` is [batch, time, width].
void recur(const Recurrence& r, float* states);

/// It changes `d_states`.
void recur_backward(const Recurrence& r, float* d_states, float* d_from_input, float* d_weight,
                    float* d_bias);

}  // namespace batteryrul::kernels
