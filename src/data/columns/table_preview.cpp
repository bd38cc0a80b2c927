#include "table_preview.h"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <utility>

#include "batteryrul/io/names.h"
#include "batteryrul/io/numbers.h"

namespace batteryrul::data {
namespace {

struct Makeup {
  size_t numbers = 0;
  size_t words = 0;
};

Makeup makeup_of(const io::Row& row) {
  Makeup makeup;
  for (const io::Field& field : row.fields) {
    if (looks_like_number(field.text)) {
      ++makeup.numbers;
    } else if (!io::is_missing_mark(field.text)) {
      ++makeup.words;
    }
  }
  return makeup;
}

bool could_be_header(const io::Row& row) {
  const io::Field& lead = field_at(row, indent_of(row));
  if (!std::isnan(lead.number) || looks_like_number(lead.text)) return false;
  const Makeup makeup = makeup_of(row);
  if (makeup.words > makeup.numbers) return true;
  // Cells that have a column each may be headed by their numbers.
  return makeup.words == 1 && makeup.numbers > 1 &&
         io::is_one_of(io::snake_case(row.fields.front().text),
                       "cycle cycle_number cycle_no cycle_index");
}

std::vector<std::string> headers_in(const KeptRow& row, const io::TableFormat& format) {
  std::vector<std::string> headers = row.texts();
  // NumPy writes its header as a comment.
  if (format.delimiter == ' ' && headers.front() == "#") headers.erase(headers.begin());
  return headers;
}

/// Under the header, a row without a digit at the start of any field gives units, or dashes for
/// none. A second header would have no numbers under it.
bool is_row_of_units(const std::vector<KeptRow>& rows, size_t at) {
  const io::Row row = rows[at].row();
  const auto is_unit = [](const io::Field& field) { return is_any_unit(field.text); };
  const auto is_value = [](const io::Field& field) {
    return looks_like_number(field.text) ||
           (!field.text.empty() && io::is_digit(field.text.front()));
  };
  if (std::ranges::any_of(row.fields, is_unit)) return makeup_of(row).numbers == 0;
  if (std::ranges::any_of(row.fields, is_value) || at + 1 == rows.size()) return false;
  const io::Row next = rows[at + 1].row();
  return makeup_of(next).numbers > 0 && width_of(row) > 1 && width_of(row) <= next.fields.size();
}

void add_units(TablePreview& preview, const std::vector<std::string>& units) {
  for (size_t i = 0; i < std::min(units.size(), preview.headers.size()); ++i) {
    const bool is_repeat =
        io::snake_case(preview.headers[i]).ends_with("_" + io::snake_case(units[i]));
    const bool has_none = std::ranges::any_of(kSpellings, [&](const Spellings& each) {
      const std::optional<Match>& match = preview.columns[each.meaning];
      return match && match->column == i && !is_any_unit(units[i]) &&
             (each.dimension == Dimension::kNone || each.dimension == Dimension::kClock);
    });
    if (!io::is_missing_mark(units[i]) && !is_repeat && !has_none)
      preview.headers[i] += " " + units[i];
  }
}

void split_rows(TablePreview& preview, std::vector<KeptRow>& rows, size_t first_of_data) {
  for (size_t i = 0; i < rows.size(); ++i) {
    (i < first_of_data ? preview.above : preview.rows).push_back(std::move(rows[i]));
  }
}

/// Whether a line of text above bare numbers names their columns, in words that we do not know.
bool is_unknown_header(const io::Row& text, const io::Row& numbers) {
  const std::string_view first = text.fields.front().text;
  if (width_of(numbers) > 1)
    return width_of(text) >= width_of(numbers) && width_of(text) <= numbers.fields.size();
  const bool is_sentence = width_of(text) > 1 || std::count(first.begin(), first.end(), ' ') >= 3;
  return !is_sentence && !first.starts_with('#') && !first.starts_with("sep=") &&
         !first.starts_with("```") && text.line + 1 == numbers.line;
}

/// Takes a block of numbers without a header, or else gives the place of the unknown one above it.
std::optional<size_t> take_bare_numbers(TablePreview& preview, std::vector<KeptRow>& rows,
                                        const ReadOptions& options) {
  const auto is_data = [](const KeptRow& row) {
    const Makeup makeup = makeup_of(row.row());
    return makeup.numbers > makeup.words;
  };
  auto first = std::find_if(rows.begin(), rows.end(), is_data);
  // A few numbers among the lines of someone's notes are no table.
  constexpr int kFewestInNotes = 5;
  const auto found = std::count_if(first, rows.end(), is_data);
  const bool is_named = io::is_named_as_data(preview.place.path);
  if (found < (is_named ? 1 : kFewestInNotes) || 2 * found < rows.end() - first) {
    if (rows.size() == 1 && is_named && preview.place.sheet.empty()) {
      throw io::NoData("has no rows, only the line ", in_quotes(join(rows[0].texts())));
    }
    if (rows.size() > 1 && is_named && makeup_of(rows.back().row()).numbers > 0)
      refuse_unknown_headers(rows[0].texts());
    throw io::NoData("holds no table of numbers");
  }
  const io::Row numbers = first->row();
  // Missing values at the start are cycles too, but a blank under a title is not.
  while (first != rows.begin() && makeup_of(first[-1].row()).words == 0) --first;
  if (first != rows.begin() && width_of(first->row()) == 0) {
    ++first;
  } else if (first != rows.begin() && is_unknown_header(first[-1].row(), first->row())) {
    return first - 1 - rows.begin();
  }
  // pandas heads a column that has no name with its number.
  if (first->texts() == std::vector<std::string>{"0"} && first->row().line == 1 && found > 1)
    ++first;
  preview.has_header = false;
  for (size_t i = 0; i < width_of(numbers); ++i) preview.headers.push_back(std::to_string(i + 1));
  preview.columns = ColumnMap(preview.headers, options);
  split_rows(preview, rows, first - rows.begin());
  return std::nullopt;
}

/// People write notes and settings to the right of a table, past an empty column.
void cut_off_side_notes(TablePreview& preview, const ReadOptions& options) {
  const auto filled_in = [&](size_t column) {
    return std::ranges::count_if(preview.rows, [&](const KeptRow& kept) {
      return !field_at(kept.row(), column).text.empty();
    });
  };
  size_t width = preview.headers.size();
  for (size_t column = width; column-- > 1;) {
    const auto filled = filled_in(column);
    if (2 * filled >= std::ssize(preview.rows)) break;
    if (filled == 0 && preview.headers[column].empty()) width = column;
  }
  if (width == preview.headers.size()) return;
  const std::vector<std::string> own(preview.headers.begin(),
                                     preview.headers.begin() + static_cast<std::ptrdiff_t>(width));
  ColumnMap columns(own, options);
  // The sparse columns of an export are no notes.
  if (columns[Meaning::kVoltage] || preview.columns[Meaning::kVoltage] || columns.size() == 0)
    return;
  preview.headers = own;
  preview.columns = std::move(columns);
}

}  // namespace

KeptRow::KeptRow(const io::Row& row)
    : fields_(row.fields.begin(), row.fields.end()),
      line_(row.line),
      unterminated_(row.unterminated) {
  size_t size = 0;
  for (const io::Field& field : fields_) size += field.text.size();
  text_.resize(size);
  char* next = text_.data();
  for (io::Field& field : fields_) {
    char* end = std::copy(field.text.begin(), field.text.end(), next);
    field.text = {std::exchange(next, end), field.text.size()};
  }
}

std::vector<std::string> KeptRow::texts() const {
  std::vector<std::string> texts;
  texts.reserve(fields_.size());
  for (const io::Field& field : fields_) texts.emplace_back(io::trimmed(field.text));
  return texts;
}

size_t indent_of(const io::Row& row) {
  size_t indent = 0;
  while (indent < row.fields.size() && row.fields[indent].text.empty()) ++indent;
  return indent;
}

size_t width_of(const io::Row& row) {
  size_t width = row.fields.size();
  while (width > 0 && row.fields[width - 1].text.empty()) --width;
  return width;
}

bool looks_like_number(std::string_view text) {
  if (text.empty() || std::isalpha(static_cast<unsigned char>(text.front())) != 0) return false;
  return io::parse_number(text, '.') || io::parse_number(text, ',');
}

double loose_number(std::string_view text) {
  const auto number = io::parse_number(text, text.find('.') == std::string_view::npos ? ',' : '.');
  return number ? number->value : NAN;
}

void refuse_unknown_headers(std::vector<std::string> headers) {
  for (std::string& header : headers) header = in_quotes(header);
  throw io::NoData("has no column that is known as a cycle, a capacity or a curve among ",
                   join_some(headers, 4), "; name them with --column MEANING=HEADER");
}

bool TablePreview::has_headers(std::string_view snake_names) const {
  return std::count_if(headers.begin(), headers.end(), [&](const std::string& header) {
           return io::is_one_of(io::snake_case(header), snake_names);
         }) > std::count(snake_names.begin(), snake_names.end(), ' ');
}

TablePreview preview_table(const io::Place& place, const io::TableFormat& format,
                           std::vector<KeptRow> rows, const ReadOptions& options) {
  TablePreview preview{place, format};
  std::optional<size_t> at;
  for (size_t i = 0; i < rows.size(); ++i) {
    if (!could_be_header(rows[i].row())) continue;
    std::vector<std::string> headers = headers_in(rows[i], format);
    // Among equals the first is the header and the others repeat it, unless the first is a title.
    const bool follows_title = at && width_of(rows[*at].row()) == 1 && *at + 1 == i;
    ColumnMap columns(headers, options);
    if (columns.size() + (follows_title && columns.size() > 0 ? 1 : 0) <= preview.columns.size())
      continue;
    at = i;
    preview.headers = std::move(headers);
    preview.columns = std::move(columns);
  }
  if (!at) {
    at = take_bare_numbers(preview, rows, options);
    if (!at) return preview;
    preview.headers = headers_in(rows[*at], format);
  }
  preview.header_at = *at;
  if (*at + 1 < rows.size() && is_row_of_units(rows, *at + 1)) {
    add_units(preview, headers_in(rows[++*at], format));
    preview.columns = ColumnMap(preview.headers, options);
  }
  split_rows(preview, rows, *at + 1);
  cut_off_side_notes(preview, options);
  return preview;
}

std::vector<std::string_view> first_texts(const TablePreview& preview, size_t column) {
  std::vector<std::string_view> texts;
  texts.reserve(preview.rows.size());
  for (const KeptRow& row : preview.rows) texts.push_back(field_at(row.row(), column).text);
  return texts;
}

size_t count_distinct(std::vector<std::string_view> texts) {
  std::sort(texts.begin(), texts.end());
  return std::unique(texts.begin(), texts.end()) - texts.begin();
}

}  // namespace batteryrul::data
