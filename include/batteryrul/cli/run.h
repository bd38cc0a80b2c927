#pragma once

namespace batteryrul::cli {

/// Runs a command line, and returns its exit status.
int run(int argc, const char* const* argv);

/// What run() calls when a command needs LibTorch. By default, nothing.
void on_need_of_libtorch(void (*action)());

}  // namespace batteryrul::cli
