#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>

#include "batteryrul/tables/table.h"

struct lxw_workbook;
struct lxw_worksheet;

namespace batteryrul {

/// An .xlsx file, written a row at a time. Text stays text, whatever it starts with.
class WorkbookWriter {
 public:
  /// An InputError if a sheet cannot hold so many rows, or this build has no libxlsxwriter.
  WorkbookWriter(std::filesystem::path file, const char* sheet, size_t rows);

  /// Later rows go to a new sheet.
  void begin_sheet(const char* name);
  void add(const tables::Row& row);
  /// With its header.
  void add(const tables::Table& table);
  /// Only now does the file appear.
  void commit();

 private:
  std::filesystem::path file_;
  /// The library writes to a path. This one has no name, and so cannot be left behind.
  std::unique_ptr<FILE, int (*)(FILE*)> scratch_;
  std::unique_ptr<lxw_workbook, void (*)(lxw_workbook*)> workbook_;
  lxw_worksheet* sheet_ = nullptr;
  uint32_t rows_ = 0;
};

}  // namespace batteryrul
