#include "batteryrul/core/signals.h"

#include "caller.h"

namespace batteryrul {

DeferredSignals::DeferredSignals() {
  caller().defer_stops();
}

DeferredSignals::~DeferredSignals() {
  caller().allow_stops();
}

int DeferredSignals::pending() {
  return caller().pending_stop();
}

}  // namespace batteryrul
