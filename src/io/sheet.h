#pragma once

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
};

std::vector<std::string> read_shared_strings(Source& xml, const std::string& name);
std::vector<bool> read_day_styles(Source& xml, const std::string& name);
void read_sheet(Source& xml, const std::string& name, const SheetContext& context, RowSink& sink);

}  // namespace batteryrul::io
