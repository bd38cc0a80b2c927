#include "estimator/engine.h"

#pragma GCC visibility push(default)

extern "C" const char* batteryrul_engine_stamp() {
  return BATTERYRUL_STAMP;
}

extern "C" const batteryrul::Engine* batteryrul_engine(batteryrul::CallerSlot slot) {
  batteryrul::use_caller_slot(slot);
  return &batteryrul::engine();
}

#pragma GCC visibility pop
