#pragma once

#include <filesystem>
#include <initializer_list>
#include <string>

namespace batteryrul {

/// The file's extension, in lower case; empty if it has none. An InputError, before any work is
/// done, if it is none of those that `flag` writes, or the file is read-only. It also removes what
/// an interrupted command left of that file.
std::string check_output(const std::filesystem::path& file, const char* flag,
                         std::initializer_list<const char*> extensions);

}  // namespace batteryrul
