#pragma once

#include <string>
#include <vector>

namespace batteryrul {

struct Ended {
  /// The exit status, or 128 + the signal.
  int status;
  std::string output;
};

/// Runs a program from PATH, without a shell, and gathers its standard output. SIGINT and SIGTERM
/// are passed on to it, and thrown as Interrupted once it has ended. If it is not installed, the
/// InputError ends with `remedy`.
Ended run_subprocess(std::vector<std::string> arguments, const std::string& remedy);

}  // namespace batteryrul
