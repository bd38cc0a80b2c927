#pragma once

#include <span>

#include "batteryrul/data/read_options.h"
#include "cells/raw_cell.h"

namespace batteryrul::data {

/// The capacity of a cell when new, or at its peak.
struct Reference {
  /// As it is known at each row. A row's SOH is over that, so it depends on no later row.
  std::vector<double> known_ah;
  /// The first row that is judged against it; past the end if there is no whole capacity.
  size_t row;

  bool exists() const { return row < known_ah.size(); }
  double ah() const { return exists() ? known_ah.back() : kMissing; }
};

/// In `capacity`, the rows that are set aside are missing.
Reference find_reference(const RawCell& raw, const std::vector<double>& capacity,
                         const ReadOptions& options);

/// `values` over the reference as it was known at each row. For a row that is set aside before
/// two are comparable, that is the one that the record had then.
std::vector<double> over_reference(const RawCell& raw, std::vector<double> values,
                                   const Reference& reference);

/// Whether the first capacities scatter as estimates from the field do, so that no one row tells
/// much. None is missing.
bool is_scattered(std::span<const double> capacities);

}  // namespace batteryrul::data
