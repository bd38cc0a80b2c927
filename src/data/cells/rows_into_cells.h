#pragma once

#include <cstdint>
#include <vector>

#include "raw_cell.h"

namespace batteryrul::data {

/// The rows of a table of cycles under one label, as the file has them.
struct LabelledRows {
  /// A row whose cycle is not above that of the row before, and its line in the file.
  struct Fall {
    size_t row;
    int64_t line;
  };

  RawCell raw;
  std::vector<Fall> falls;
};

/// Makes cells with rising cycles. Without a label, a cell starts wherever the cycle falls back to
/// a number that was already used.
std::vector<RawCell> sort_into_cells(LabelledRows rows, bool is_labelled);

/// Settles what a capacity or SOH column leaves open: its sign, zeros, running totals, percent.
void tidy_measures(RawCell& raw, bool soh_has_unit);

}  // namespace batteryrul::data
