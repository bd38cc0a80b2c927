#include "workbook.h"

#ifdef BATTERYRUL_XLSXWRITER
#include <xlsxwriter.h>
#endif

#include <cmath>
#include <system_error>

#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"

namespace batteryrul {

#ifdef BATTERYRUL_XLSXWRITER

WorkbookWriter::WorkbookWriter(std::filesystem::path file, const char* sheet, size_t rows)
    : file_(std::move(file)),
      scratch_(std::tmpfile(), std::fclose),
      workbook_(nullptr, lxw_workbook_free) {
  if (rows > LXW_ROW_MAX) {
    throw InputError(file_.string(), ": would have ", rows, " rows, and a sheet holds ",
                     LXW_ROW_MAX, "; write a .csv file instead");
  }
  if (!scratch_)
    throw std::system_error(errno, std::generic_category(), "cannot write a temporary file");
  lxw_workbook_options options{};
  options.constant_memory = LXW_TRUE;
  workbook_.reset(workbook_new_opt(concat("/dev/fd/", fileno(scratch_.get())).c_str(), &options));
  begin_sheet(sheet);
}

void WorkbookWriter::begin_sheet(const char* name) {
  rows_ = 0;
  sheet_ = workbook_ ? workbook_add_worksheet(workbook_.get(), name) : nullptr;
  if (sheet_ == nullptr)
    throw std::runtime_error(file_.string() + ": cannot be started as a workbook");
  worksheet_freeze_panes(sheet_, 1, 0);
}

void WorkbookWriter::add(const tables::Row& row) {
  for (size_t i = 0; i < row.size(); ++i) {
    const auto column = static_cast<lxw_col_t>(i);
    lxw_error error = LXW_NO_ERROR;
    if (const auto* text = std::get_if<std::string>(&row[i])) {
      error = worksheet_write_string(sheet_, rows_, column, text->c_str(), nullptr);
    } else if (const auto* count = std::get_if<int64_t>(&row[i])) {
      error = worksheet_write_number(sheet_, rows_, column, static_cast<double>(*count), nullptr);
    } else if (std::isfinite(std::get<double>(row[i]))) {
      error = worksheet_write_number(sheet_, rows_, column, std::get<double>(row[i]), nullptr);
    }
    if (error != LXW_NO_ERROR)
      throw InputError(file_.string(), ":", rows_ + 1,
                       ": cannot be written: ", lxw_strerror(error));
  }
  ++rows_;
}

void WorkbookWriter::commit() {
  if (const lxw_error error = workbook_close(workbook_.release()); error != LXW_NO_ERROR)
    throw std::runtime_error(concat(file_.string(), ": cannot be written: ", lxw_strerror(error)));
  write_file(file_, read_file(concat("/dev/fd/", fileno(scratch_.get())), SIZE_MAX));
}

#else

WorkbookWriter::WorkbookWriter(std::filesystem::path file, const char* /*sheet*/, size_t /*rows*/)
    : scratch_(nullptr, nullptr), workbook_(nullptr, nullptr) {
  throw InputError(file.string(),
                   ": this build writes no workbooks, as it found no libxlsxwriter; write a .csv "
                   "file, or install that library and build again");
}

void WorkbookWriter::begin_sheet(const char* /*name*/) {}
void WorkbookWriter::add(const tables::Row& /*row*/) {}
void WorkbookWriter::commit() {}

#endif

void WorkbookWriter::add(const tables::Table& table) {
  add(tables::Row(table.columns.begin(), table.columns.end()));
  for (const tables::Row& row : table.rows) add(row);
}

}  // namespace batteryrul
