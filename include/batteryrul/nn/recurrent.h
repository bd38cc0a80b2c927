#pragma once

#include <vector>

#include "batteryrul/nn/block.h"
#include "batteryrul/nn/ops.h"

namespace batteryrul::nn {

struct RecurrentOptions {
  RecurrentCell cell = RecurrentCell::kLstm;
  int64_t width = 64;
  int64_t layers = 1;
};

class Recurrent : public Block {
 public:
  Recurrent(int64_t in, const RecurrentOptions& options);

  /// [batch, time, in] to the last step's state, [batch, width].
  Tensor forward(const Tensor& x) const;

 private:
  RecurrentOptions options_;
  std::vector<RecurrentWeights> layers_;
};

}  // namespace batteryrul::nn
