#pragma once

#include <string>
#include <vector>

#include "sheet.h"
#include "source.h"

namespace batteryrul::io {

/// An .xlsx file. Sheets are streamed; only their shared strings are held.
class Workbook {
 public:
  struct Sheet {
    std::string name;
    /// Its file in the zip.
    std::string part;
  };

  /// The file whose presence makes a zip a workbook.
  static constexpr std::string_view kMainPart = "xl/workbook.xml";

  Workbook(Stored stored, std::string name, Allowance& allowance);

  const std::vector<Sheet>& sheets() const { return sheets_; }
  void read(const Sheet& sheet, const std::string& shown_name, RowSink& sink);

 private:
  Stored stored_;
  std::string name_;
  Allowance& allowance_;
  SheetContext context_;
  std::vector<Sheet> sheets_;
};

}  // namespace batteryrul::io
