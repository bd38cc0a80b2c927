#include "batteryrul/core/log.h"

#include <algorithm>

#include "caller.h"

namespace batteryrul::log {

void write(Level level, const std::string& message) {
  if (level < caller().least_level) return;
  status("");
  std::string shown;
  std::string_view rest = message;
  for (size_t end = 0; (end = rest.find(kNextLine)) != std::string_view::npos;
       rest.remove_prefix(end + kNextLine.size()))
    shown.append(printable(rest.substr(0, end))).append(kNextLine);
  caller().write(level, shown + printable(rest));
}

void set_level(Level level) {
  caller().least_level = level;
}

Hush::Hush() : former_(caller().least_level) {
  set_level(std::max(former_, Level::kWarning));
}

bool is_live() {
  return caller().shows_progress() && caller().least_level == Level::kInfo;
}

void status(const std::string& line) {
  if (is_live()) caller().show_progress(printable(line));
}

void progress(double fraction, const std::string& detail) {
  constexpr size_t kWidth = 16;
  const auto filled = static_cast<size_t>(std::clamp(fraction, 0.0, 1.0) * kWidth);
  status(concat("[", std::string(filled, '#'), std::string(kWidth - filled, '.'), "] ", detail));
}

}  // namespace batteryrul::log
