#include "batteryrul/cli/run.h"

int main(int argc, char** argv) {
  return batteryrul::cli::run(argc, argv);
}
