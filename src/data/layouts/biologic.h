#pragma once

#include "layout.h"

namespace batteryrul::data {

/// EC-Lab often logs no current, but only the one that it was told to hold, and the charge that
/// passed since the row before.
class BioLogicCurrent {
 public:
  /// Empty if the table has a current, or lacks these columns.
  static std::optional<BioLogicCurrent> of(const TablePreview& preview);

  void describe(TableContext& table) const;
  double amperes(FieldReader& fields, const io::Row& row, double time_s);

 private:
  size_t charge_ = 0;
  std::optional<size_t> mode_;
  std::optional<size_t> control_;
  double former_s_ = kMissing;
};

}  // namespace batteryrul::data
