#pragma once

#include <csignal>
#include <stdexcept>
#include <string>

namespace batteryrul {

/// Work stopped at a signal's request. The program exits with 128 + signal().
class Interrupted : public std::runtime_error {
 public:
  Interrupted(int signal, const std::string& message)
      : std::runtime_error(message), signal_(signal) {}
  int signal() const { return signal_; }

 private:
  int signal_;
};

/// While it lives, SIGINT and SIGTERM are noted instead of ending the process, so that the work
/// can stop at a safe point. One that no exception answers is raised again at the end. Several may
/// live at once, on any threads; the end is then that of the last.
class DeferredSignals {
 public:
  DeferredSignals();
  DeferredSignals(const DeferredSignals&) = delete;
  DeferredSignals& operator=(const DeferredSignals&) = delete;
  ~DeferredSignals();

  /// The signal that has arrived, or 0.
  static int pending();
};

}  // namespace batteryrul
