#pragma once

#include <CLI/CLI.hpp>

#include "batteryrul/core/json.h"

namespace batteryrul::cli {

/// Adds the flags that say how files are read. Each one that is given writes its key of the
/// config's "data" section into `data_section`, which must outlive the parsing.
void add_data_flags(CLI::App& command, Json& data_section);

}  // namespace batteryrul::cli
