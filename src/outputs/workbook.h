#pragma once

#include <filesystem>
#include <memory>

#include "batteryrul/tables/table.h"

struct archive;

namespace batteryrul {

/// An .xlsx file (ECMA-376), written a row at a time. Text stays text, whatever it starts with.
class WorkbookWriter {
 public:
  /// An InputError if a sheet cannot hold so many rows.
  WorkbookWriter(std::filesystem::path file, const char* sheet, size_t rows);
  WorkbookWriter(const WorkbookWriter&) = delete;
  WorkbookWriter& operator=(const WorkbookWriter&) = delete;
  ~WorkbookWriter() = default;

  /// Later rows go to a new sheet.
  void begin_sheet(const char* name);
  void add(const tables::Row& row);
  /// As a sheet's only rows, with its header and with columns that fit.
  void add(const tables::Table& table);
  /// Only now does the file appear.
  void commit();

 private:
  void fit_columns(const std::vector<size_t>& characters);
  void end_sheet();
  void begin_part(const std::string& path);
  void write(std::string_view xml);
  void check(bool went_well) const;

  std::filesystem::path file_;
  std::string zipped_;
  std::unique_ptr<archive, int (*)(archive*)> zip_;
  std::vector<std::string> sheets_;
  size_t rows_ = 0;
};

}  // namespace batteryrul
