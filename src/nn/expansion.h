#pragma once

#include <vector>

#include "batteryrul/nn/tensor.h"

namespace batteryrul::nn {

class Tape;

/// Tokens that are a linear map of far fewer inputs, plus terms that depend only on the step, as an
/// embedding with positions is. A further linear map of them is then a linear map of those inputs,
/// and the product of the two maps costs the same for any batch. Training takes that way.
class Expansion {
 public:
  /// Whether that saves work, for tokens of `width` made from `inputs`.
  static bool pays(const Tensor& inputs, int64_t width);

  /// Of linear(inputs, weight, bias).
  Expansion(Tensor inputs, Tensor weight, Tensor bias);

  /// `table` is [time, width].
  Expansion plus(const Tensor& table) const;

  /// Records linear(tokens, weight, bias).
  Tensor mapped(Tape& tape, const Tensor& weight, const Tensor& bias) const;

 private:
  Tensor inputs_;
  Tensor weight_;
  Tensor bias_;
  std::vector<Tensor> tables_;
};

}  // namespace batteryrul::nn
