#pragma once

#include <filesystem>
#include <functional>

namespace batteryrul {

/// The cores that this process may run on. A cluster job may be given only some of a machine's.
int usable_cores();

/// By default glibc hands the memory of one step or file back to the system, and faults it in again
/// for the next.
void keep_freed_memory();

/// Calls work(index) for each index in [0, count), in order, on up to `threads` threads. After a
/// failure no more are begun, and the failure with the lowest index is thrown.
void work_through(size_t count, size_t threads, const std::function<void(size_t)>& work);

/// Takes the name that the program was started by, before the working directory can change.
void remember_own_path(const char* started_as);
/// Where the running program lies, with links resolved. Empty if that is not known.
const std::filesystem::path& own_path();

}  // namespace batteryrul
