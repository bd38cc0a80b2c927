#pragma once

#include <string>
#include <vector>

#include "batteryrul/tables/table.h"

namespace batteryrul::cli {

struct GpuTest {
  /// A row for each check on each device.
  tables::Table table;
  /// A sentence for each check that failed.
  std::vector<std::string> failures;

  /// Each device is "cuda:N", or "cpu" for LibTorch's plain path. Our CPU kernels are the
  /// reference.
  static GpuTest run(const std::vector<std::string>& devices);
};

}  // namespace batteryrul::cli
