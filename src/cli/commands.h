#pragma once

#include <CLI/CLI.hpp>

namespace batteryrul::cli {

/// Each adds its subcommands, with their flags and the callbacks that run them.
void add_data_commands(CLI::App& app);
void add_model_commands(CLI::App& app);
void add_completion_command(CLI::App& app);

}  // namespace batteryrul::cli
