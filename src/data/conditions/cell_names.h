#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace batteryrul::data {

/// For each of the data's `names`, the place among `listed` of the one that stands for it. A name
/// may differ in case, separators, leading zeros, extension and folder, if only one then fits.
/// Where several do, the one wins whose folder is `read_from`.
std::vector<std::optional<size_t>> match_names(std::span<const std::string> names,
                                               std::span<const std::string> listed,
                                               const std::filesystem::path& read_from);

}  // namespace batteryrul::data
