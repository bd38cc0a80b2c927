#include "cell_sheet.h"

#include <algorithm>
#include <array>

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

class SheetReader : public CellSheet, public io::Visitor, io::RowSink {
 public:
  /// Why a file that held no table was passed over.
  std::string refusal;

 private:
  void table(const io::Place& where, const io::TableFormat& /*format*/,
             const ReadRows& read) override {
    if (!header.empty()) return;
    place = where.shown();
    read(*this);
  }
  void variables(const io::Place& /*place*/, const std::vector<io::MatValue>& /*all*/) override {}
  void passed_over(const io::Place& where, const std::string& cause) override {
    refusal = concat(where.shown(), ": ", cause);
  }
  void damaged(const io::Place& /*place*/, const std::string& message) override {
    throw InputError(message);
  }

  void merged(size_t column, int64_t first_line, int64_t last_line) override {
    auto row = std::ranges::lower_bound(rows, first_line, {}, &Row::line);
    if (row == rows.end() || row->line != first_line || column >= header.size()) return;
    const std::string& text = row->texts[column];
    while (!text.empty() && ++row != rows.end() && row->line <= last_line &&
           row->texts[column].empty())
      row->texts[column] = text;
  }

  void add(const io::Row& row) override {
    if (rows.size() == kMostRows || row.fields.size() > kMostColumns) {
      throw InputError(place, ":", row.line, ": is past the limit of ", kMostRows, " rows and ",
                       kMostColumns, " columns");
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
    if (!header.empty()) {
      texts.resize(header.size());
      rows.push_back({row.line, std::move(texts)});
      return;
    }
    // A title or a comment may stand above the header.
    for (std::string& text : texts) text = io::snake_case(text);
    for (const char* name : kCellHeaders) {
      cell_column = std::ranges::find(texts, name) - texts.begin();
      if (cell_column == texts.size()) continue;
      header = std::move(texts);
      return;
    }
  }
};

}  // namespace

CellSheet CellSheet::read(const std::filesystem::path& file, std::string_view bytes) {
  SheetReader reader;
  bytes.empty() ? io::walk_file(file, {}, reader)
                : io::walk_bytes(file.string(), bytes, {}, reader);
  if (reader.place.empty() && !reader.refusal.empty()) throw InputError(reader.refusal);
  return std::move(static_cast<CellSheet&>(reader));
}

}  // namespace batteryrul::data
