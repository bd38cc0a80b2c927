#include "xls.h"

#include <algorithm>
#include <bit>
#include <deque>

#include "batteryrul/io/encoding.h"
#include "batteryrul/io/limits.h"
#include "batteryrul/io/names.h"
#include "batteryrul/io/row_writer.h"
#include "batteryrul/io/walk.h"
#include "compound_file.h"

namespace batteryrul::io {
namespace {

enum XlsRecordType : uint16_t {
  kFormula = 0x06,
  kEnd = 0x0a,
  kDateMode = 0x22,
  kPassword = 0x2f,
  kContinue = 0x3c,
  kSheetName = 0x85,
  kShortNumbers = 0xbd,
  kRichLabel = 0xd6,
  kCellStyle = 0xe0,
  kSharedStrings = 0xfc,
  kSharedLabel = 0xfd,
  kNumber = 0x203,
  kLabel = 0x204,
  kFormulaText = 0x207,
  kShortNumber = 0x27e,
  kNumberFormat = 0x41e,
  kBegin = 0x809,
};

/// Walks the records of a stream, and reads the text in them, which may run on into the next.
class XlsRecords {
 public:
  XlsRecords(const Bytes& stream, bool is_unicode)
      : rest_(stream), body_(stream), is_unicode_(is_unicode) {}

  uint16_t next() {
    const auto type = rest_.get<uint16_t>(0);
    body_ = rest_.part(4, rest_.get<uint16_t>(2));
    rest_ = rest_.from(4 + body_.size());
    at_ = 0;
    return type;
  }
  const Bytes& body() const { return body_; }
  bool has_more() const { return at_ < body_.size() || rest_.get<uint16_t>(0) == kContinue; }
  XlsRecords& from(size_t at) {
    at_ = at;
    return *this;
  }

  /// `Length` is the type of the count of characters that it starts with.
  template <typename Length>
  std::string text() {
    const size_t length = take<Length>();
    uint8_t flags = is_unicode_ ? take<uint8_t>() : 0;
    size_t trailer = (flags & 8) != 0 ? 4 * take<uint16_t>() : 0;
    trailer += (flags & 4) != 0 ? take<uint32_t>() : 0;
    std::string text;
    uint32_t high = 0;
    for (size_t i = 0; i < length; ++i) {
      // Each record that a text runs into says anew how wide its characters are.
      if (at_ >= body_.size() && is_unicode_) flags = take<uint8_t>();
      const uint32_t unit = (flags & 1) != 0 ? take<uint16_t>() : take<uint8_t>();
      if ((unit & 0xfc00) == 0xd800) {
        high = unit & 0x3ff;
      } else {
        append_utf8(text,
                    (unit & 0xfc00) == 0xdc00 ? 0x10000 + (high << 10 | (unit & 0x3ff)) : unit);
      }
    }
    for (; trailer > 0; --trailer) take<uint8_t>();
    return text;
  }

 private:
  template <typename T>
  T take() {
    if (at_ >= body_.size() && next() != kContinue) body_.fail("is corrupt: a text is cut off");
    return body_.get<T>(std::exchange(at_, at_ + sizeof(T)));
  }

  Bytes rest_;
  Bytes body_;
  size_t at_ = 0;
  bool is_unicode_;
};

/// A whole number or the top of a double, either of which may be in hundredths.
double short_number(uint32_t bits) {
  const double value = (bits & 2) != 0 ? static_cast<int32_t>(bits) >> 2
                                       : std::bit_cast<double>(uint64_t{bits & ~3U} << 32);
  return (bits & 1) != 0 ? value / 100 : value;
}

/// The cells of a sheet, which need not come in order.
class XlsCells {
 public:
  explicit XlsCells(const SheetContext& context) : context_(context) {}

  /// `record` starts with the row, the column and the style.
  void add_number(const Bytes& record, double value) {
    add_number(record, 0, record.get<uint16_t>(4), value);
  }
  void add_number(const Bytes& record, size_t further, uint16_t style, double value) {
    const bool shows_days = style < context_.shows_days.size() && context_.shows_days[style];
    add(record, further,
        {.number = shows_days ? context_.from_1900(value) : value,
         .kind = shows_days ? Field::Kind::kDays : Field::Kind::kNumber});
  }
  void add_shared_text(const Bytes& record, size_t index) {
    if (index >= context_.strings.size())
      record.fail("is corrupt: a cell refers to a missing string");
    add(record, 0, {.text = context_.strings[index]});
  }
  void add_text(const Bytes& record, std::string text) {
    add(record, 0, {.text = texts_.emplace_back(std::move(text))});
  }

  void write(RowSink& sink) {
    std::ranges::stable_sort(cells_, {},
                             [](const Cell& cell) { return std::pair(cell.row, cell.column); });
    RowWriter writer(sink, 1);
    size_t row = 0;
    size_t column = 0;
    for (const Cell& cell : cells_) {
      for (; row < cell.row; ++row, column = 0) writer.end_row();
      if (cell.column < column || (cell.kind == Field::Kind::kText && trimmed(cell.text).empty()))
        continue;
      for (; column++ < cell.column;) writer.text("");
      if (cell.kind == Field::Kind::kText) {
        writer.text(trimmed(cell.text));
      } else {
        writer.number(cell.number, cell.kind);
      }
    }
    writer.end_row();
  }

 private:
  struct Cell {
    std::string_view text;
    double number = 0;
    Field::Kind kind = Field::Kind::kText;
    uint16_t row = 0;
    uint16_t column = 0;
  };

  void add(const Bytes& record, size_t further, Cell cell) {
    constexpr size_t kColumns = 256;
    constexpr size_t kRows = 65536;
    const size_t column = record.get<uint16_t>(2) + further;
    if (column >= kColumns || cells_.size() == kColumns * kRows)
      record.fail("is corrupt: it has more cells than such a sheet can hold");
    cell.row = record.get<uint16_t>(0);
    cell.column = static_cast<uint16_t>(column);
    cells_.push_back(cell);
  }

  const SheetContext& context_;
  std::vector<Cell> cells_;
  std::deque<std::string> texts_;
};

std::string workbook_stream(const Bytes& file) {
  for (const char* name : {"Workbook", "Book"}) {
    if (std::optional<std::string> stream = stream_of(file, name)) return std::move(*stream);
  }
  if (stream_of(file, "EncryptedPackage"))
    file.fail("is protected by a password; save it without one");
  throw NoData("is an Office file, but no workbook");
}

}  // namespace

XlsWorkbook::XlsWorkbook(const Bytes& file)
    : stream_(workbook_stream(file)), records_(file.other(stream_)) {
  const auto version = records_.get<uint16_t>(4);
  if (records_.get<uint16_t>(0) != kBegin || (version != 0x500 && version != 0x600))
    file.fail("is a workbook of BIFF version ", version / 256,
              ", which is not known; save it as .xlsx");
  is_unicode_ = version == 0x600;
  XlsRecords records(records_, is_unicode_);
  std::map<size_t, bool> custom_formats;
  for (uint16_t type = 0; (type = records.next()) != kEnd;) {
    const Bytes body = records.body();
    if (type == kPassword) file.fail("is protected by a password; save it without one");
    if (type == kDateMode) context_.counts_from_1904 = body.get<uint16_t>(0) == 1;
    if (type == kSheetName && body.get<uint8_t>(5) == 0) {
      if (sheets_.size() == kMaxSheets) file.fail("is past the limit of ", kMaxSheets, " sheets");
      sheets_.push_back({records.from(6).text<uint8_t>(), body.get<uint32_t>(0)});
    }
    if (type == kNumberFormat) {
      custom_formats[body.get<uint16_t>(0)] = has_date_field(
          is_unicode_ ? records.from(2).text<uint16_t>() : records.from(2).text<uint8_t>());
    }
    if (type == kCellStyle)
      context_.shows_days.push_back(shows_days(body.get<uint16_t>(2), custom_formats));
    if (type != kSharedStrings) continue;
    records.from(8);
    while (context_.strings.size() < body.get<uint32_t>(4) && records.has_more())
      context_.strings.push_back(records.text<uint16_t>());
  }
  if (sheets_.empty()) file.fail("is a workbook without a sheet");
  if (std::ranges::adjacent_find(sheets_, {}, &Sheet::start) != sheets_.end())
    file.fail("is corrupt: two sheets lie in one place");
}

void XlsWorkbook::read(const Sheet& sheet, RowSink& sink) const {
  XlsRecords records(records_.from(sheet.start), is_unicode_);
  if (records.next() != kBegin) records_.fail("is corrupt: a sheet is not where it should be");
  XlsCells cells(context_);
  std::optional<Bytes> awaiting_text;
  // A chart lies within its sheet, and has cells of its own.
  for (int depth = 1; depth > 0;) {
    const uint16_t type = records.next();
    const Bytes body = records.body();
    depth += type == kBegin ? 1 : type == kEnd ? -1 : 0;
    if (depth != 1) continue;
    if (type == kNumber) cells.add_number(body, body.get<double>(6));
    if (type == kShortNumber) cells.add_number(body, short_number(body.get<uint32_t>(6)));
    for (size_t at = 4; type == kShortNumbers && at + 8 <= body.size(); at += 6)
      cells.add_number(body, at / 6, body.get<uint16_t>(at),
                       short_number(body.get<uint32_t>(at + 2)));
    if (type == kSharedLabel) cells.add_shared_text(body, body.get<uint32_t>(6));
    if (type == kLabel || type == kRichLabel)
      cells.add_text(body, records.from(6).text<uint16_t>());
    if (type == kFormula && body.get<uint16_t>(12) != 0xffff)
      cells.add_number(body, body.get<double>(6));
    if (type == kFormula) awaiting_text = body;
    if (type == kFormulaText && awaiting_text)
      cells.add_text(*awaiting_text, records.text<uint16_t>());
  }
  cells.write(sink);
}

}  // namespace batteryrul::io
