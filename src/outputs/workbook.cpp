// By hand, since conda-forge, and so the wheel, has no library that writes workbooks.
#include "workbook.h"

#include <archive.h>
#include <archive_entry.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"
#include "batteryrul/io/encoding.h"

namespace batteryrul {
namespace {

constexpr size_t kMostRows = 1048576;
constexpr size_t kMostColumns = 16384;
constexpr size_t kLongestText = 32767;
constexpr const char* kSchemas = "http://schemas.openxmlformats.org/";

/// XML cannot hold control characters, so a workbook spells them _x001B_. Text that is not UTF-8
/// is taken for Latin-1.
std::string workbook_text(std::string_view text) {
  const bool is_utf8 = io::is_utf8(text);
  std::string escaped;
  for (size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    const bool looks_spelt = text.substr(i, 2) == "_x" && i + 6 < text.size() && text[i + 6] == '_';
    if (byte == '&' || byte == '<' || byte == '>' || byte == '\t' || byte == '\n' || byte == '\r') {
      escaped += concat("&#", int{byte}, ";");
    } else if (byte < ' ' || looks_spelt) {
      std::array<char, 8> spelt{};
      std::snprintf(spelt.data(), spelt.size(), "_x%04X_", byte);
      escaped += spelt.data();
    } else if (is_utf8) {
      escaped += text[i];
    } else {
      io::append_utf8(escaped, byte);
    }
  }
  return escaped;
}

/// A, B ... Z, AA.
std::string column_letters(size_t column) {
  std::string letters;
  for (size_t left = column + 1; left > 0; left = (left - 1) / 26)
    letters.insert(letters.begin(), static_cast<char>('A' + (left - 1) % 26));
  return letters;
}

std::string relationships(const std::string& entries) {
  return concat("<Relationships xmlns=\"", kSchemas, "package/2006/relationships\">", entries,
                "</Relationships>");
}

std::string relationship(size_t number, const char* kind, const std::string& target) {
  return concat("<Relationship Id=\"rId", number, "\" Type=\"", kSchemas,
                "officeDocument/2006/relationships/", kind, "\" Target=\"", target, "\"/>");
}

std::string content_type(const std::string& part, const char* kind) {
  return concat("<Override PartName=\"/xl/", part,
                "\" ContentType=\"application/vnd.openxmlformats-officedocument.spreadsheetml.",
                kind, "+xml\"/>");
}

std::string sheet_part(size_t number) {
  return concat("worksheets/sheet", number, ".xml");
}

la_ssize_t keep_bytes(archive* /*zip*/, void* zipped, const void* bytes, size_t size) {
  static_cast<std::string*>(zipped)->append(static_cast<const char*>(bytes), size);
  return static_cast<la_ssize_t>(size);
}

}  // namespace

WorkbookWriter::WorkbookWriter(std::filesystem::path file, const char* sheet, size_t rows)
    : file_(std::move(file)), zip_(archive_write_new(), archive_write_free) {
  if (rows > kMostRows) {
    throw InputError(file_.string(), ": would have ", rows, " rows, and a sheet holds ", kMostRows,
                     "; write a .csv file instead");
  }
  // Spreadsheets refuse the 64-bit kind of zip, and padding after its end.
  check(archive_write_set_format_zip(zip_.get()) == ARCHIVE_OK &&
        archive_write_set_options(zip_.get(), "zip:!zip64") == ARCHIVE_OK &&
        archive_write_set_bytes_in_last_block(zip_.get(), 1) == ARCHIVE_OK &&
        archive_write_open(zip_.get(), &zipped_, nullptr, keep_bytes, nullptr) == ARCHIVE_OK);
  begin_part("_rels/.rels");
  write(relationships(relationship(1, "officeDocument", "xl/workbook.xml")));
  begin_sheet(sheet);
}

void WorkbookWriter::begin_sheet(const char* name) {
  if (!sheets_.empty()) end_sheet();
  sheets_.emplace_back(name);
  rows_ = 0;
  begin_part("xl/" + sheet_part(sheets_.size()));
  write(concat("<worksheet xmlns=\"", kSchemas, "spreadsheetml/2006/main\"><sheetViews>",
               R"(<sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" )",
               R"(activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>)"));
}

void WorkbookWriter::fit_columns(const std::vector<size_t>& characters) {
  constexpr size_t kNarrowest = 8;
  constexpr size_t kWidest = 100;
  constexpr size_t kMargin = 2;
  std::string xml;
  for (size_t i = 1; i <= characters.size(); ++i) {
    xml += concat("<col min=\"", i, "\" max=\"", i, "\" width=\"",
                  std::clamp(characters[i - 1] + kMargin, kNarrowest, kWidest),
                  R"(" customWidth="1"/>)");
  }
  write("<cols>" + xml + "</cols>");
}

void WorkbookWriter::end_sheet() {
  write(rows_ > 0 ? "</sheetData></worksheet>" : "<sheetData/></worksheet>");
}

void WorkbookWriter::add(const tables::Row& row) {
  const std::string number = std::to_string(++rows_);
  const auto refuse = [&](const char* cause) {
    throw InputError(file_.string(), ":", number, ": ", cause, "; write a .csv file instead");
  };
  if (row.size() > kMostColumns) refuse("has more columns than a sheet holds");
  if (rows_ == 1) write("<sheetData>");
  std::string xml = "<row r=\"" + number + "\">";
  for (size_t i = 0; i < row.size(); ++i) {
    const std::string cell = "<c r=\"" + column_letters(i) + number + '"';
    if (const auto* text = std::get_if<std::string>(&row[i])) {
      if (text->size() > kLongestText) refuse("has a longer text than a cell holds");
      if (text->empty()) continue;
      xml += cell + R"( t="inlineStr"><is><t xml:space="preserve">)" + workbook_text(*text) +
             "</t></is></c>";
    } else if (const auto* count = std::get_if<int64_t>(&row[i])) {
      xml += cell + "><v>" + std::to_string(*count) + "</v></c>";
    } else if (std::isfinite(std::get<double>(row[i]))) {
      xml += cell + "><v>" + exact_text(std::get<double>(row[i])) + "</v></c>";
    }
  }
  write(xml + "</row>");
}

void WorkbookWriter::add(const tables::Table& table) {
  std::vector<size_t> characters;
  for (size_t i = 0; i < table.columns.size(); ++i) {
    size_t& longest = characters.emplace_back(table.columns[i].size());
    for (const tables::Row& row : table.rows)
      longest = std::max(
          longest, std::visit([](const auto& field) { return concat(field).size(); }, row[i]));
  }
  if (!characters.empty()) fit_columns(characters);
  add(tables::Row(table.columns.begin(), table.columns.end()));
  for (const tables::Row& row : table.rows) add(row);
}

void WorkbookWriter::commit() {
  end_sheet();
  std::string sheets;
  std::string links;
  std::string types = content_type("workbook.xml", "sheet.main");
  for (size_t i = 1; i <= sheets_.size(); ++i) {
    sheets +=
        concat("<sheet name=\"", sheets_[i - 1], "\" sheetId=\"", i, "\" r:id=\"rId", i, "\"/>");
    links += relationship(i, "worksheet", sheet_part(i));
    types += content_type(sheet_part(i), "worksheet");
  }
  begin_part("xl/workbook.xml");
  write(concat("<workbook xmlns=\"", kSchemas, "spreadsheetml/2006/main\" xmlns:r=\"", kSchemas,
               "officeDocument/2006/relationships\"><bookViews><workbookView/></bookViews><sheets>",
               sheets, "</sheets></workbook>"));
  begin_part("xl/_rels/workbook.xml.rels");
  write(relationships(links));
  begin_part("[Content_Types].xml");
  write(concat("<Types xmlns=\"", kSchemas,
               R"(package/2006/content-types"><Default Extension="rels" )",
               R"(ContentType="application/vnd.openxmlformats-package.relationships+xml"/>)",
               R"(<Default Extension="xml" ContentType="application/xml"/>)", types, "</Types>"));
  check(archive_write_close(zip_.get()) == ARCHIVE_OK);
  write_file(file_, zipped_);
}

void WorkbookWriter::begin_part(const std::string& path) {
  const std::unique_ptr<archive_entry, void (*)(archive_entry*)> entry(archive_entry_new(),
                                                                       archive_entry_free);
  archive_entry_set_pathname(entry.get(), path.c_str());
  archive_entry_set_mode(entry.get(), AE_IFREG | 0644);
  check(archive_write_header(zip_.get(), entry.get()) == ARCHIVE_OK);
  write("<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n");
}

void WorkbookWriter::write(std::string_view xml) {
  check(archive_write_data(zip_.get(), xml.data(), xml.size()) == std::ssize(xml));
}

void WorkbookWriter::check(bool went_well) const {
  if (went_well) return;
  const char* cause = archive_error_string(zip_.get());
  throw std::runtime_error(
      concat(file_.string(), ": cannot be written: ", cause != nullptr ? cause : ""));
}

}  // namespace batteryrul
