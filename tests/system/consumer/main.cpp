// consumer DATA [RUN] counts the cells, and prints each prediction of the run.
#include <iostream>

#include "batteryrul/data/load.h"
#if __has_include("batteryrul/experiment/run.h")
#include "batteryrul/experiment/run.h"
#define HAS_NETWORKS
#endif

int main(int argc, char** argv) {
  if (argc < 2) return 2;
  std::cout << batteryrul::data::load({argv[1]}, {}).cells.size() << " cells\n";
#ifdef HAS_NETWORKS
  if (argc < 3) return 0;
  batteryrul::experiment::Run(argv[2]).predict({{argv[1]}}, /*all_cycles=*/true,
                                               batteryrul::train::start_runtime("cpu", 1),
                                               [](const batteryrul::eval::Forecast& forecast) {
                                                 std::cout << forecast.predicted[0][0] << "\n";
                                               });
#endif
}
