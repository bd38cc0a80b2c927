#include "text_table.h"

#include <csv.h>

#include <algorithm>
#include <array>
#include <utility>

#include "batteryrul/core/error.h"
#include "batteryrul/io/limits.h"
#include "batteryrul/io/names.h"
#include "delimiter.h"

namespace batteryrul::io {

namespace {

/// Passes over a sign, digits and a point. It gives their value if one division makes that exact
/// (Clinger 1990), else NaN. Most fields are such numbers, and so are read in finding their end.
[[gnu::always_inline]] inline double take_short_decimal(const char*& from) {
  static constexpr std::array kPowers = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                         1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  const char* at = from;
  uint64_t whole = 0;
  const auto take_digits = [&] {
    const char* const first = at;
    for (uint64_t digit = 0; (digit = static_cast<uint64_t>(*at) - '0') < 10; ++at)
      whole = 10 * whole + digit;
    return static_cast<size_t>(at - first);
  };
  const bool is_negative = *at == '-';
  if (is_negative) ++at;
  size_t digits = take_digits();
  size_t decimals = 0;
  if (*at == '.') {
    ++at;
    digits += decimals = take_digits();
  }
  from = at;
  if (digits == 0 || digits >= kPowers.size()) return Field().number;
  const double size = static_cast<double>(static_cast<int64_t>(whole)) / kPowers[decimals];
  return is_negative ? -size : size;
}

}  // namespace

TextTable::TextTable(Source& text, std::string name, char delimiter)
    : text_(text), name_(std::move(name)), delimiter_(delimiter) {}

void TextTable::fail(const std::string& cause) const {
  throw InputError(name_, ":", row_.line, ": ", cause);
}

bool TextTable::refill() {
  buffer_.erase(0, std::exchange(begin_, 0));
  const size_t kept = buffer_.size();
  buffer_.resize(kept + kReadBlockBytes);
  buffer_.resize(kept + text_.read(buffer_.data() + kept, kReadBlockBytes));
  line_feed_ = buffer_.find('\n', kept);
  if (buffer_.find('\0', kept) != std::string::npos) {
    throw InputError(name_, ": is corrupt: binary data follows line ", lines_read_);
  }
  return buffer_.size() > kept;
}

// fast-cpp-csv-parser's own line reader takes 48 MB per file, and knows no lone CR.
bool TextTable::next_line(std::string_view& line) {
  for (;;) {
    if (after_return_ && begin_ < buffer_.size()) {
      after_return_ = false;
      if (buffer_[begin_] == '\n') ++begin_;
    }
    if (line_feed_ < begin_) line_feed_ = buffer_.find('\n', begin_);
    line = std::string_view(buffer_).substr(begin_, line_feed_ - begin_);
    line = line.substr(0, line.find('\r'));
    if (line.size() > kMaxLineBytes) {
      fail(concat("the line is past the limit of ", kMaxLineBytes, " bytes"));
    }
    const size_t end = begin_ + line.size();
    if (end < buffer_.size()) {
      after_return_ = buffer_[end] == '\r';
      begin_ = end + 1;
      break;
    }
    if (refill()) continue;
    // DOS marks the end of a file with Ctrl-Z.
    line = std::string_view(buffer_).substr(0, buffer_.find_last_not_of('\x1a') + 1);
    begin_ = buffer_.size();
    row_.unterminated = true;
    if (line.empty()) return false;
    break;
  }
  ++lines_read_;
  return true;
}

void TextTable::fail_too_wide() const {
  fail(concat("is past the limit of ", kMaxColumns, " columns"));
}

void TextTable::add_field(std::string_view text) {
  if (fields_.size() == kMaxColumns) fail_too_wide();
  fields_.push_back({text});
  row_.fields = fields_;
}

// A line is followed by its end, a quote or the string's zero, none of which is part of a number.
void TextTable::split_plain(std::string_view line) {
  const size_t capacity = std::min(line.size(), kMaxColumns) + 1;
  if (plain_fields_.size() < capacity) plain_fields_.resize(capacity);
  const char* const end = line.data() + line.size();
  const char delimiter = delimiter_;
  Field* const first = plain_fields_.data();
  Field* next = first;
  for (const char* at = line.data(); at <= end && next <= first + kMaxColumns; ++at, ++next) {
    const char* const start = at;
    next->number = take_short_decimal(at);
    if (*at == delimiter || at == end) {
      next->text = {start, at};
    } else {
      const size_t rest = std::string_view(at, end).find(delimiter);
      at = rest == std::string_view::npos ? end : at + rest;
      *next = {trimmed({start, at})};
    }
  }
  row_.fields = {first, next};
  row_.text = line;
  if (row_.fields.size() > kMaxColumns) fail_too_wide();
}

void TextTable::split_at_blanks(std::string_view line) {
  for (line = trimmed(line); !line.empty();) {
    const size_t closing = line.starts_with('"') ? line.find('"', 1) : std::string_view::npos;
    size_t end = std::min(line.find_first_of(" \t"), line.size());
    if (closing != std::string_view::npos) {
      add_field(line.substr(1, closing - 1));
      end = closing + 1;
    } else if (!fields_.empty() && (line.starts_with('(') || line.starts_with('['))) {
      // A unit belongs to the name before it.
      fields_.back().text = {fields_.back().text.data(), line.data() + end};
    } else {
      add_field(line.substr(0, end));
    }
    line = trimmed(line.substr(end));
  }
}

template <char kDelimiter>
bool TextTable::try_split_quoted() {
  using Quoting = ::io::double_quote_escape<kDelimiter, '"'>;
  fields_.clear();
  for (char* next = unquoted_.data(); next != nullptr;) {
    char* begin = next;
    while (*begin != kDelimiter && (*begin == ' ' || *begin == '\t')) ++begin;
    // ="007" is how people keep a spreadsheet from touching a value.
    if (begin[0] == '=' && begin[1] == '"') ++begin;
    const bool is_quoted = *begin == '"';
    char* end = begin;
    try {
      // A quote inside a field, as in 5" tab, is an ordinary character.
      using Plain = ::io::no_quote_escape<kDelimiter>;
      end +=
          (is_quoted ? Quoting::find_next_column_end(begin) : Plain::find_next_column_end(begin)) -
          begin;
    } catch (const ::io::error::escaped_string_not_closed&) {
      return false;
    }
    next = *end == '\0' ? nullptr : end + 1;
    const std::string_view text = trimmed({begin, end});
    if (is_quoted) {
      end = begin + text.size();
      Quoting::unescape(begin, end);
    }
    add_field(is_quoted ? std::string_view(begin, end) : text);
  }
  return true;
}

void TextTable::split_quoted(std::string_view line) {
  std::string whole(line);
  for (int lines = 1;; ++lines) {
    unquoted_ = whole;
    const bool closed = delimiter_ == ','   ? try_split_quoted<','>()
                        : delimiter_ == ';' ? try_split_quoted<';'>()
                        : delimiter_ == '|' ? try_split_quoted<'|'>()
                                            : try_split_quoted<'\t'>();
    if (closed) return;
    // The file ends in the middle of its last row, which the sink is told.
    if (lines == 1 && row_.unterminated) return split_plain(unquoted_ = whole);
    if (lines == kMaxLinesInField || whole.size() > kMaxLineBytes || !next_line(line)) {
      fail("a quote opens here and is not closed");
    }
    whole.append("\n").append(line);
  }
}

// Once one row has come so, "1,35" is a row too.
std::string_view TextTable::row_within_quotes(std::string_view line) {
  const std::string_view inside = without_outer_quotes(line);
  if (inside.size() < line.size() && inside.find(delimiter_) != std::string_view::npos) {
    has_quoted_rows_ = true;
    return inside;
  }
  const bool is_whole = has_quoted_rows_ && line.size() > 2 && line.find('"', 1) == line.size() - 1;
  return is_whole ? line.substr(1, line.size() - 2) : line;
}

void TextTable::read(RowSink& sink) {
  for (std::string_view line; row_.line = lines_read_ + 1, next_line(line);) {
    if (line.empty()) continue;
    if (line.front() == '"') line = row_within_quotes(line);
    // So a table of one column writes one. Splitting may read on, after which `line` is gone.
    const bool is_missing_value = line == "\"\"";
    fields_.clear();
    row_.fields = {};
    row_.text = {};
    if (delimiter_ == ' ') {
      split_at_blanks(line);
    } else if (line.find('"') == std::string_view::npos || line.starts_with("# ")) {
      split_plain(line);
    } else {
      split_quoted(line);
    }
    const auto is_empty = [](const Field& field) { return field.text.empty(); };
    if (is_missing_value || !std::ranges::all_of(row_.fields, is_empty)) sink.add(row_);
  }
}

}  // namespace batteryrul::io
