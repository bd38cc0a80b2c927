#include "data_commands.h"

#include "commands.h"

namespace batteryrul::cli {

void add_data_commands(CLI::App& app) {
  add_simulate_command(app);
}

}  // namespace batteryrul::cli
