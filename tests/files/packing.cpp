#include "files/packing.h"

#include <archive.h>
#include <archive_entry.h>
#include <iconv.h>

#include <cstdlib>
#include <stdexcept>

#include "batteryrul/core/text.h"

namespace batteryrul::test {
namespace {

std::string archive_of(const Members& members, const char* format, const std::string& filter) {
  std::string bytes;
  archive* out = archive_write_new();
  archive_write_set_format_by_name(out, format);
  if (!filter.empty()) archive_write_add_filter_by_name(out, filter.c_str());
  archive_write_set_bytes_in_last_block(out, 1);
  const auto append = [](archive*, void* to, const void* block, size_t size) -> la_ssize_t {
    static_cast<std::string*>(to)->append(static_cast<const char*>(block), size);
    return static_cast<la_ssize_t>(size);
  };
  archive_write_open(out, &bytes, nullptr, append, nullptr);
  for (const auto& [name, content] : members) {
    archive_entry* entry = archive_entry_new();
    archive_entry_set_pathname(entry, name.c_str());
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_entry_set_size(entry, static_cast<la_int64_t>(content.size()));
    archive_write_header(out, entry);
    archive_write_data(out, content.data(), content.size());
    archive_entry_free(entry);
  }
  archive_write_free(out);
  return bytes;
}

std::string with_escapes(const std::string& text, const Members& escapes) {
  std::string escaped;
  for (const char c : text) {
    std::string piece(1, c);
    for (const auto& [plain, escape] : escapes) {
      if (plain[0] == c) piece = escape;
    }
    escaped += piece;
  }
  return escaped;
}

}  // namespace

std::string zip_of(const Members& members) {
  return archive_of(members, "zip", "");
}

std::string tar_of(const Members& members) {
  return archive_of(members, "ustar", "");
}

std::string packed(const std::string& bytes, const std::string& filter) {
  return archive_of({{"data", bytes}}, "raw", filter);
}

std::string encoded(const std::string& utf8, const std::string& encoding) {
  std::string bytes(4 * utf8.size() + 4, '\0');
  char* in = const_cast<char*>(utf8.data());
  char* out = bytes.data();
  size_t in_left = utf8.size();
  size_t out_left = bytes.size();
  iconv_t converter = iconv_open(encoding.c_str(), "UTF-8");
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) throw std::runtime_error("the text cannot be written in " + encoding);
  bytes.resize(bytes.size() - out_left);
  return bytes;
}

std::string text_of(const Grid& grid, char delimiter, const std::string& line_end) {
  std::string text;
  for (std::vector<std::string> row : grid) {
    for (std::string& field : row) {
      if (field.find_first_of({delimiter, '"', '\n'}) == std::string::npos) continue;
      field = concat('"', with_escapes(field, {{"\"", "\"\""}}), '"');
    }
    text += join(row, std::string(1, delimiter)) + line_end;
  }
  return text;
}

std::string sheet_xml(const Grid& grid) {
  std::string xml;
  for (const std::vector<std::string>& row : grid) {
    xml += "<row>";
    for (const std::string& field : row) {
      char* end = nullptr;
      std::strtod(field.c_str(), &end);
      xml += *end == '\0'
                 ? "<c><v>" + field + "</v></c>"
                 : "<c t='inlineStr'><is><t>" +
                       with_escapes(field, {{"&", "&amp;"}, {"<", "&lt;"}}) + "</t></is></c>";
    }
    xml += "</row>";
  }
  return xml;
}

std::string workbook_of(const Members& sheets, const std::string& shared_strings) {
  Members parts;
  std::string list;
  std::string relations;
  for (const auto& [name, rows] : sheets) {
    const std::string part = concat("worksheets/sheet", parts.size(), ".xml");
    list += concat("<sheet name='", name, "' r:id='id", parts.size(), "'/>");
    relations += concat("<Relationship Id='id", parts.size(), "' Target='", part, "'/>");
    parts.emplace_back("xl/" + part, "<worksheet><sheetData>" + rows + "</sheetData></worksheet>");
  }
  parts.emplace_back("xl/workbook.xml", "<workbook><sheets>" + list + "</sheets></workbook>");
  parts.emplace_back("xl/_rels/workbook.xml.rels",
                     "<Relationships>" + relations + "</Relationships>");
  parts.emplace_back("xl/sharedStrings.xml", "<sst>" + shared_strings + "</sst>");
  parts.emplace_back(
      "xl/styles.xml",
      "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='[h]:mm:ss'/></numFmts>"
      "<cellXfs><xf numFmtId='0'/><xf numFmtId='164'/></cellXfs></styleSheet>");
  return zip_of(parts);
}

}  // namespace batteryrul::test
