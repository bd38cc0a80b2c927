#pragma once

namespace batteryrul {

const char* version();

}  // namespace batteryrul
