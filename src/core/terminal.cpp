#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <exception>
#include <mutex>

#include "caller.h"

namespace batteryrul {
namespace {

std::atomic<int> pending_signal = 0;

/// Writes to standard error, and is stopped by SIGINT and SIGTERM.
class Terminal : public Caller {
 public:
  Terminal() { logger_.set_pattern("%v"); }

  void write(log::Level level, const std::string& message) override {
    logger_.info("{}{}",
                 level == log::Level::kInfo      ? ""
                 : level == log::Level::kWarning ? "warning: "
                                                 : "error: ",
                 message);
  }

  bool shows_progress() override { return is_terminal_; }

  void show_progress(const std::string& line) override {
    winsize size{};
    const size_t width =
        ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
    // A line that wraps could not be redrawn.
    std::fprintf(stderr, "\r\x1b[K%s", line.substr(0, width - 1).c_str());
  }

  void defer_stops() override {
    const std::lock_guard lock(mutex_);
    if (deferring_++ > 0) return;
    pending_signal = 0;
    struct sigaction action {};
    action.sa_handler = [](int signal) { pending_signal = signal; };
    action.sa_flags = SA_RESTART;
    sigaction(SIGINT, &action, &former_interrupt_);
    sigaction(SIGTERM, &action, &former_terminate_);
  }

  void allow_stops() override {
    const std::lock_guard lock(mutex_);
    if (--deferring_ > 0) return;
    sigaction(SIGINT, &former_interrupt_, nullptr);
    sigaction(SIGTERM, &former_terminate_, nullptr);
    const int unanswered = pending_signal.exchange(0);
    if (unanswered != 0 && std::uncaught_exceptions() == 0) std::raise(unanswered);
  }

  int pending_stop() override { return pending_signal; }
  bool may_fork() override { return true; }

 private:
  spdlog::logger logger_{"batteryrul", std::make_shared<spdlog::sinks::stderr_color_sink_mt>()};
  bool is_terminal_ = isatty(STDERR_FILENO) != 0;
  std::mutex mutex_;
  int deferring_ = 0;
  struct sigaction former_interrupt_ {};
  struct sigaction former_terminate_ {};
};

}  // namespace

Caller& terminal() {
  static Terminal instance;
  return instance;
}

}  // namespace batteryrul
