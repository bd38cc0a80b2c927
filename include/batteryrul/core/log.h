#pragma once

#include <string>

#include "batteryrul/core/text.h"

/// Messages on standard error. spdlog stays behind this header, away from LibTorch's fmt.
namespace batteryrul::log {

enum class Level { kInfo, kWarning, kError };

/// The one way to break a message into lines. Other control characters are shown as escapes.
inline constexpr std::string_view kNextLine = "\n    ";

void write(Level level, const std::string& message);

/// Hides messages below `level`.
void set_level(Level level);

/// Hides all but warnings and errors for as long as it lives.
class Hush {
 public:
  Hush();
  Hush(const Hush&) = delete;
  Hush& operator=(const Hush&) = delete;
  ~Hush() { set_level(former_); }

 private:
  Level former_;
};

/// Whether standard error is a terminal that wants progress.
bool is_live();

/// Redraws the one live line on a terminal, and does nothing elsewhere. Empty text clears it.
void status(const std::string& line);

/// A live line with a bar filled to `fraction`, then `detail`.
void progress(double fraction, const std::string& detail);

template <typename... Parts>
void info(const Parts&... parts) {
  write(Level::kInfo, concat(parts...));
}

template <typename... Parts>
void warn(const Parts&... parts) {
  write(Level::kWarning, concat(parts...));
}

}  // namespace batteryrul::log
