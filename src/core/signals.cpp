#include "batteryrul/core/signals.h"

#include <atomic>
#include <exception>

namespace batteryrul {
namespace {

std::atomic<int> pending_signal = 0;

}  // namespace

DeferredSignals::DeferredSignals() {
  pending_signal = 0;
  struct sigaction action {};
  action.sa_handler = [](int signal) { pending_signal = signal; };
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, &former_interrupt_);
  sigaction(SIGTERM, &action, &former_terminate_);
}

DeferredSignals::~DeferredSignals() {
  sigaction(SIGINT, &former_interrupt_, nullptr);
  sigaction(SIGTERM, &former_terminate_, nullptr);
  const int unanswered = pending_signal.exchange(0);
  if (unanswered != 0 && std::uncaught_exceptions() == 0) std::raise(unanswered);
}

int DeferredSignals::pending() {
  return pending_signal;
}

}  // namespace batteryrul
