#pragma once

#include <optional>

namespace batteryrul::models {

/// Parts that any network can be given. They are options of the training, so that they stay when
/// one model is swapped for another.
struct SharedOptions {
  /// Adds a linear map from the window straight to the result.
  bool skip = false;
  /// If given, that map is ridge regression with this penalty, and training leaves it alone.
  std::optional<double> skip_alpha;
  /// Passes the network's result through a map that starts at zero, so that training begins at the
  /// anchor or the skip path. On short series, what random weights add is never all unlearned.
  bool zero_start = false;
};

}  // namespace batteryrul::models
