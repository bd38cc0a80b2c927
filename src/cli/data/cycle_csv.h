#pragma once

#include <string>
#include <vector>

#include "batteryrul/data/cell.h"

namespace batteryrul::cli {

/// The table of cycles as CSV: `cell`, then every column that any of the cells has.
class CycleCsv {
 public:
  explicit CycleCsv(const std::vector<data::Cell>& cells);

  std::string header() const;
  std::string rows(const data::Cell& cell) const;

 private:
  std::vector<std::string> columns_;
};

}  // namespace batteryrul::cli
