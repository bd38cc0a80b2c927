#include <cstdio>
#include <cstdlib>
#include <iostream>

#include "batteryrul/cli/run.h"

int main(int argc, char** argv) {
  const int status = batteryrul::cli::run(argc, argv);
  std::cout.flush();
  std::fflush(nullptr);
  // Every file is closed by now, and LibTorch would take a sixth of a second to unload.
  std::_Exit(status);
}
