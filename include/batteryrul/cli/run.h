#pragma once

namespace batteryrul::cli {

/// Runs a command line, and returns its exit status.
int run(int argc, const char* const* argv);

}  // namespace batteryrul::cli
