// consumer DATA [RUN] counts the cells, and prints each prediction of the run, and then the
// last cell's row through the front door.
#include <iostream>

#include "batteryrul/data/load.h"
#include "batteryrul/report/table.h"
#if __has_include("batteryrul/experiment/run.h")
#include "batteryrul/batteryrul.h"
#include "batteryrul/experiment/run.h"
#define HAS_NETWORKS
#endif

int main(int argc, char** argv) {
  if (argc < 2) return 2;
  const size_t cells = batteryrul::data::load({argv[1]}, {}).cells.size();
  std::cout << batteryrul::report::csv_line({std::to_string(cells) + " cells"});
#ifdef HAS_NETWORKS
  if (argc < 3) return 0;
  batteryrul::experiment::Run(argv[2]).predict({{argv[1]}}, /*all_cycles=*/true,
                                               batteryrul::train::start_runtime("cpu", 1),
                                               [](const batteryrul::eval::Forecast& forecast) {
                                                 std::cout << forecast.predicted[0][0] << "\n";
                                               });
  const auto table = batteryrul::Model(argv[2]).predict({.data = {{argv[1]}}});
  std::cout << batteryrul::tables::csv_line(table.rows.back());
#endif
}
