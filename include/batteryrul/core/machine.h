#pragma once

namespace batteryrul {

/// The cores that this process may run on. A cluster job may be given only some of a machine's.
int usable_cores();

}  // namespace batteryrul
