#pragma once

#include "batteryrul/nn/linear.h"

namespace batteryrul::nn {

/// Only a recording for training has this operation.
bool can_attend_from_last_step();

/// The last step of attention() over those maps of `x`, as [batch, 1, heads * head width].
///
/// A lone query needs no keys and no values. The keys' map is applied to the query instead, and the
/// values' map to the weighted mean of the tokens.
Tensor attend_from_last_step(const Tensor& x, const Linear& query_key, const Linear& value,
                             int64_t heads);

}  // namespace batteryrul::nn
