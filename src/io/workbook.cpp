#include "workbook.h"

#include <map>

#include "archive_reader.h"
#include "batteryrul/core/error.h"
#include "batteryrul/io/limits.h"
#include "batteryrul/io/names.h"
#include "xml.h"

namespace batteryrul::io {
namespace {

/// Reads the workbook's list of sheets, and the relations that say where each one lies.
class ContentsHandler : public XmlHandler {
 public:
  void open(std::string_view element, XmlAttributes attributes) override {
    if (element == "sheet") names_and_ids.emplace_back(attributes["name"], attributes["id"]);
    if (element == "workbookPr") counts_from_1904 = is_one_of(attributes["date1904"], "1 true");
    if (element != "Relationship") return;
    const std::string target = lower_case(attributes["Target"]);
    parts[std::string(attributes["Id"])] =
        target.starts_with('/') ? target.substr(1) : "xl/" + target;
  }

  std::vector<std::pair<std::string, std::string>> names_and_ids;
  std::map<std::string, std::string> parts;
  bool counts_from_1904 = false;
};

}  // namespace

Workbook::Workbook(Stored stored, std::string name, Allowance& allowance)
    : stored_(std::move(stored)), name_(std::move(name)), allowance_(allowance) {
  ContentsHandler contents;
  ArchiveReader zip(stored_, name_, allowance_);
  while (const auto path = zip.next()) {
    const std::string part = lower_case(*path);
    if (part == kMainPart || part == "xl/_rels/workbook.xml.rels") {
      parse_xml(zip.member(), name_, contents);
    } else if (part == "xl/sharedstrings.xml") {
      context_.strings = read_shared_strings(zip.member(), name_);
    } else if (part == "xl/styles.xml") {
      context_.shows_days = read_day_styles(zip.member(), name_);
    }
  }
  context_.counts_from_1904 = contents.counts_from_1904;
  if (contents.names_and_ids.empty()) throw InputError(name_, ": is a workbook without a sheet");
  if (contents.names_and_ids.size() > kMaxSheets) {
    throw InputError(name_, ": is past the limit of ", kMaxSheets, " sheets");
  }
  for (const auto& [sheet, id] : contents.names_and_ids) {
    sheets_.push_back({sheet, contents.parts[id]});
  }
}

void Workbook::read(const Sheet& sheet, const std::string& shown_name, RowSink& sink) {
  ArchiveReader zip(stored_, name_, allowance_);
  while (const auto path = zip.next()) {
    if (lower_case(*path) != sheet.part) continue;
    read_sheet(zip.member(), shown_name, context_, sink);
    return;
  }
  throw InputError(name_, ": is a corrupt workbook: sheet ", in_quotes(sheet.name), " is missing");
}

}  // namespace batteryrul::io
