#pragma once

#include <map>
#include <string>
#include <vector>

#include "bytes.h"
#include "sheet.h"

namespace batteryrul::io {

/// A workbook of Excel 95 to 2003, after Microsoft's [MS-XLS].
///
/// Debian 12 has no libxls, and its FreeXL 1.0.6 cannot open some workbooks that Excel wrote.
class XlsWorkbook {
 public:
  struct Sheet {
    std::string name;
    size_t start;
  };

  explicit XlsWorkbook(const Bytes& file);
  XlsWorkbook(const XlsWorkbook&) = delete;
  XlsWorkbook& operator=(const XlsWorkbook&) = delete;

  const std::vector<Sheet>& sheets() const { return sheets_; }
  void read(const Sheet& sheet, RowSink& sink) const;

 private:
  std::string stream_;
  Bytes records_;
  /// Whether it is of Excel 97 or later, whose text is Unicode.
  bool is_unicode_ = false;
  SheetContext context_;
  std::vector<Sheet> sheets_;
};

}  // namespace batteryrul::io
