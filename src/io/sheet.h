#pragma once

#include <map>
#include <string>
#include <vector>

#include "batteryrul/io/table.h"
#include "source.h"

namespace batteryrul::io {

/// What the sheets of a workbook share.
struct SheetContext {
  std::vector<std::string> strings;
  /// Per style, whether it shows a number as a date or a time.
  std::vector<bool> shows_days;
  /// Excel for the Mac used to count days from 1904, not 1900.
  bool counts_from_1904 = false;

  /// A date as the days since 1900. A duration stays as it is.
  double from_1900(double days) const;
};

/// Whether a format code has a field of a date or time, outside literals and colours.
bool has_date_field(std::string_view code);
/// Whether the number format with that id does. `custom` has the answer for the workbook's own.
bool shows_days(size_t format, const std::map<size_t, bool>& custom);

std::vector<std::string> read_shared_strings(Source& xml, const std::string& name);
std::vector<bool> read_day_styles(Source& xml, const std::string& name);
void read_sheet(Source& xml, const std::string& name, const SheetContext& context, RowSink& sink);

}  // namespace batteryrul::io
