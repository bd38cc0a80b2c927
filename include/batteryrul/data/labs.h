#pragma once

#include "batteryrul/data/load.h"

namespace batteryrul::data {

inline constexpr const char* kLabsFile = "labs.csv";

/// Reads sets of cells from several labs. Each path is a table like labs.csv, a folder that holds
/// one, or else a folder in which each folder is one lab's set. Cells are named "set/cell".
///
/// A table gives each set's `path`, and may give its `set`, `lab`, `eol_fraction` and table of
/// `conditions`. Unless `only_set` is empty, no other set is read.
Dataset load_labs(const std::vector<std::filesystem::path>& paths, const std::string& only_set,
                  const ReadOptions& options);

}  // namespace batteryrul::data
