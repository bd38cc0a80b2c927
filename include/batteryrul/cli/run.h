#pragma once

namespace batteryrul::cli {

/// Runs a command line, and returns its exit status.
int run(int argc, const char* const* argv);

/// It has no effect: whoever links this part has LibTorch from the start.
void on_need_of_libtorch(void (*action)());

}  // namespace batteryrul::cli
