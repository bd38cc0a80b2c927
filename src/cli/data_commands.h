#pragma once

#include <CLI/CLI.hpp>

namespace batteryrul::cli {

void add_simulate_command(CLI::App& app);

}  // namespace batteryrul::cli
