#pragma once

#include "batteryrul/core/json.h"
#include "batteryrul/data/load.h"

/// Data as a user names it: by a path, or by its place in the data folder. An empty `folder` is the
/// user's own.
namespace batteryrul::data {

/// What a table that was given in memory is called, in names and messages.
inline constexpr const char* kTableInMemory = "table.csv";

std::vector<std::filesystem::path> located(std::vector<std::filesystem::path> paths,
                                           const std::filesystem::path& folder);

/// The "data" section of a config, with the paths of its curves found.
Json with_curves_located(Json section, const std::filesystem::path& folder);

/// Reads as that section says. A table in `csv` takes the place of the paths.
Dataset load_named(const std::vector<std::filesystem::path>& paths, const Json& section,
                   const std::filesystem::path& folder, std::string_view csv = {});

}  // namespace batteryrul::data
