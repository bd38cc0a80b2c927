#include "batteryrul/core/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

namespace batteryrul::log {
namespace {

spdlog::logger& logger() {
  static spdlog::logger instance = [] {
    spdlog::logger made("batteryrul", std::make_shared<spdlog::sinks::stderr_color_sink_mt>());
    made.set_pattern("%v");
    return made;
  }();
  return instance;
}

spdlog::level::level_enum spdlog_level(Level level) {
  if (level == Level::kInfo) return spdlog::level::info;
  return level == Level::kWarning ? spdlog::level::warn : spdlog::level::err;
}

size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

void write(Level level, const std::string& message) {
  status("");
  const char* prefix = level == Level::kInfo      ? ""
                       : level == Level::kWarning ? "warning: "
                                                  : "error: ";
  std::string shown;
  std::string_view rest = message;
  for (size_t end = 0; (end = rest.find(kNextLine)) != std::string_view::npos;
       rest.remove_prefix(end + kNextLine.size()))
    shown.append(printable(rest.substr(0, end))).append(kNextLine);
  logger().log(spdlog_level(level), "{}{}{}", prefix, shown, printable(rest));
}

void set_level(Level level) {
  logger().set_level(spdlog_level(level));
}

Hush::Hush()
    : former_(logger().should_log(spdlog::level::info)   ? Level::kInfo
              : logger().should_log(spdlog::level::warn) ? Level::kWarning
                                                         : Level::kError) {
  set_level(std::max(former_, Level::kWarning));
}

bool is_live() {
  static const bool terminal = isatty(STDERR_FILENO) != 0;
  return terminal && logger().should_log(spdlog::level::info);
}

void status(const std::string& line) {
  if (!is_live()) return;
  // A line that wraps could not be redrawn.
  std::fprintf(stderr, "\r\x1b[K%s", printable(line).substr(0, terminal_width() - 1).c_str());
}

void progress(double fraction, const std::string& detail) {
  constexpr size_t kWidth = 16;
  const auto filled = static_cast<size_t>(std::clamp(fraction, 0.0, 1.0) * kWidth);
  status(concat("[", std::string(filled, '#'), std::string(kWidth - filled, '.'), "] ", detail));
}

}  // namespace batteryrul::log
