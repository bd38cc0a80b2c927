#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace batteryrul::data {

/// `given` if it is not empty, else BATTERYRUL_DATA, else the user's XDG data folder.
std::filesystem::path data_folder(const std::filesystem::path& given);

/// Finds `path` from the working directory, then under each of `folders`. When it is nowhere, the
/// InputError says how to get it.
std::filesystem::path locate(const std::string& path,
                             const std::vector<std::filesystem::path>& folders);

}  // namespace batteryrul::data
