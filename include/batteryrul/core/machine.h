#pragma once

#include <filesystem>

namespace batteryrul {

/// The cores that this process may run on. A cluster job may be given only some of a machine's.
int usable_cores();

/// Takes the name that the program was started by, before the working directory can change.
void remember_own_path(const char* started_as);
/// Where the running program lies, with links resolved. Empty if that is not known.
const std::filesystem::path& own_path();

}  // namespace batteryrul
