#include "commands.h"

namespace batteryrul::cli {

void add_data_commands(CLI::App& /*app*/) {}

}  // namespace batteryrul::cli
