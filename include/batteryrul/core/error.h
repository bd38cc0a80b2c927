#pragma once

#include <stdexcept>

#include "batteryrul/core/text.h"

namespace batteryrul {

/// The user's input was wrong. The message names the file, the place and the cause.
class InputError : public std::runtime_error {
 public:
  template <typename... Parts>
  explicit InputError(const Parts&... parts) : std::runtime_error(concat(parts...)) {}
};

}  // namespace batteryrul
