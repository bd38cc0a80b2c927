#include "batteryrul/core/version.h"

namespace batteryrul {

const char* version() {
  return BATTERYRUL_VERSION;
}

}  // namespace batteryrul
