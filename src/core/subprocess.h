#pragma once

#include <functional>
#include <string>
#include <vector>

namespace batteryrul {

struct Subprocess {
  /// The first is a program from PATH. No shell reads them.
  std::vector<std::string> arguments;
  /// Ends the InputError if the program is not installed.
  std::string remedy;
  /// Whether its standard error is gathered too, instead of going to ours.
  bool gathers_errors = false;
  /// If given, it is asked often, and the program gets SIGKILL once it says yes.
  std::function<bool()> should_kill;
};

struct Ended {
  /// The exit status, or 128 + the signal.
  int status;
  std::string output;
};

/// Runs a program, and gathers its standard output. SIGINT and SIGTERM are passed on to it, and
/// thrown as Interrupted once it has ended.
Ended run_subprocess(Subprocess subprocess);

}  // namespace batteryrul
