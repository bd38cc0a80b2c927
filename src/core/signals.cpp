#include "batteryrul/core/signals.h"

#include <atomic>
#include <exception>
#include <mutex>

namespace batteryrul {
namespace {

std::atomic<int> pending_signal = 0;
std::mutex deferring_mutex;
int deferring = 0;
struct sigaction former_interrupt {};
struct sigaction former_terminate {};

}  // namespace

DeferredSignals::DeferredSignals() {
  const std::lock_guard lock(deferring_mutex);
  if (deferring++ > 0) return;
  pending_signal = 0;
  struct sigaction action {};
  action.sa_handler = [](int signal) { pending_signal = signal; };
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, &former_interrupt);
  sigaction(SIGTERM, &action, &former_terminate);
}

DeferredSignals::~DeferredSignals() {
  const std::lock_guard lock(deferring_mutex);
  if (--deferring > 0) return;
  sigaction(SIGINT, &former_interrupt, nullptr);
  sigaction(SIGTERM, &former_terminate, nullptr);
  const int unanswered = pending_signal.exchange(0);
  if (unanswered != 0 && std::uncaught_exceptions() == 0) std::raise(unanswered);
}

int DeferredSignals::pending() {
  return pending_signal;
}

}  // namespace batteryrul
