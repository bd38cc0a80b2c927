#include "cell_sheet.h"

#include <algorithm>
#include <array>
#include <span>

#include "batteryrul/io/names.h"
#include "batteryrul/io/numbers.h"
#include "batteryrul/io/walk.h"
#include "columns/field_reader.h"

namespace batteryrul::data {
namespace {

/// From the likeliest.
constexpr std::array kCellHeaders = {
    "cell",    "cell_id",    "cell_name", "cellid",    "cell_no", "cell_number",   "cells",
    "battery", "battery_id", "sample",    "sample_id", "serial",  "serial_number", "barcode",
    "file",    "file_name",  "filename",  "name",      "id"};

/// A title or a comment may stand in so many rows above the header.
constexpr size_t kMostRowsAbove = 50;

bool names_the_cells(const CellSheet::Row& row) {
  return std::ranges::any_of(row.texts, [](const std::string& text) {
    return std::ranges::count(kCellHeaders, io::snake_case(text)) > 0;
  });
}

class SheetReader : public io::Visitor, io::RowSink {
 public:
  /// Ends the walk.
  struct Enough {};

  explicit SheetReader(size_t first_rows) : first_rows_(first_rows) {}

  /// Takes the header from among the rows of the table that was being read.
  void end_table() {
    const auto top = std::span(rows_).first(std::min(kMostRowsAbove, rows_.size()));
    auto header = std::ranges::find_if(top, names_the_cells);
    is_found_ = header != top.end();
    if (top.empty() || (!is_found_ && !sheet.header.empty())) return;
    if (!is_found_) {
      header = std::ranges::max_element(top, {}, [](const CellSheet::Row& row) {
        return std::ssize(row.texts) - std::ranges::count(row.texts, "");
      });
    }
    sheet = {place_, header->texts, {rows_.begin() + (header - top.begin()) + 1, rows_.end()}};
    for (std::string& text : sheet.header) text = io::snake_case(text);
    for (CellSheet::Row& row : sheet.rows) row.texts.resize(sheet.header.size());
  }

  CellSheet sheet;
  /// Why a file that held no table was passed over.
  std::string refusal;

 private:
  void table(const io::Place& where, const io::TableFormat& /*format*/,
             const ReadRows& read) override {
    if (is_found_) return;
    place_ = where.shown();
    rows_.clear();
    read(*this);
    end_table();
  }
  void variables(const io::Place& /*place*/, const std::vector<io::MatValue>& /*all*/) override {}
  void passed_over(const io::Place& where, const std::string& cause) override {
    refusal = concat(where.shown(), ": ", cause);
  }
  void damaged(const io::Place& /*place*/, const std::string& message) override {
    throw InputError(message);
  }

  void merged(size_t column, int64_t first_line, int64_t last_line) override {
    auto row = std::ranges::lower_bound(rows_, first_line, {}, &CellSheet::Row::line);
    if (row == rows_.end() || row->line != first_line || column >= row->texts.size()) return;
    const std::string text = row->texts[column];
    while (!text.empty() && ++row != rows_.end() && row->line <= last_line) {
      row->texts.resize(std::max(row->texts.size(), column + 1));
      if (!row->texts[column].empty()) return;
      row->texts[column] = text;
    }
  }

  void add(const io::Row& row) override {
    if (rows_.size() == first_rows_) throw Enough();
    if (rows_.size() > CellSheet::kMostRows || row.fields.size() > CellSheet::kMostColumns) {
      throw InputError(place_, ":", row.line, ": is past the limit of ", CellSheet::kMostRows,
                       " rows and ", CellSheet::kMostColumns, " columns");
    }
    std::vector<std::string> texts;
    for (const io::Field& field : row.fields)
      texts.emplace_back(without_guard(io::trimmed(field.text)));
    // Spreadsheets and web pages put unbreakable spaces between words.
    constexpr std::string_view kUnbreakable = "\u00a0";
    for (std::string& text : texts) {
      for (size_t at = 0; (at = text.find(kUnbreakable, at)) != std::string::npos;)
        text.replace(at, kUnbreakable.size(), " ");
    }
    rows_.push_back({row.line, std::move(texts)});
  }

  size_t first_rows_;
  bool is_found_ = false;
  std::string place_;
  std::vector<CellSheet::Row> rows_;
};

}  // namespace

CellSheet CellSheet::read(const std::filesystem::path& file, std::string_view bytes,
                          size_t first_rows) {
  SheetReader reader(first_rows);
  try {
    bytes.empty() ? io::walk_file(file, {}, reader)
                  : io::walk_bytes(file.string(), bytes, {}, reader);
  } catch (const SheetReader::Enough&) {
    reader.end_table();
  }
  if (reader.sheet.header.empty() && !reader.refusal.empty()) throw InputError(reader.refusal);
  return std::move(reader.sheet);
}

std::vector<size_t> CellSheet::cell_columns() const {
  std::vector<size_t> columns;
  for (const char* name : kCellHeaders) {
    const size_t column = std::ranges::find(header, name) - header.begin();
    if (column < header.size()) columns.push_back(column);
  }
  return columns;
}

}  // namespace batteryrul::data
