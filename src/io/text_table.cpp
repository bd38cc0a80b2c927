#include "text_table.h"

#include <csv.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

#include "batteryrul/core/error.h"
#include "batteryrul/io/limits.h"
#include "batteryrul/io/names.h"
#include "delimiter.h"

namespace batteryrul::io {

namespace {

/// Of the eight bytes from `at`, the lowest first, sets the top bit of each that is `wanted`.
inline uint64_t marks_of(char wanted, std::string_view text, size_t at) {
  constexpr uint64_t kOnes = 0x0101010101010101;
  constexpr uint64_t kLowBits = 0x7f * kOnes;
  uint64_t bytes = 0;
  if (std::endian::native == std::endian::little && at + sizeof bytes <= text.size()) {
    std::memcpy(&bytes, text.data() + at, sizeof bytes);
  } else {
    for (size_t i = std::min(text.size(), at + sizeof bytes); i > at; --i) {
      bytes = bytes << 8 | static_cast<unsigned char>(text[i - 1]);
    }
  }
  bytes ^= kOnes * static_cast<unsigned char>(wanted);
  return ~(((bytes & kLowBits) + kLowBits) | bytes | kLowBits);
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

// Fields are short, so a search for each costs more than looking at eight bytes at once.
void TextTable::split_plain(std::string_view line) {
  const auto capacity = std::min(line.size(), kMaxColumns) + sizeof(uint64_t) + 1;
  if (plain_fields_.size() < capacity) plain_fields_.resize(capacity);
  Field* const first = plain_fields_.data();
  Field* next = first;
  size_t start = 0;
  for (size_t at = 0; at < line.size() && next < first + kMaxColumns; at += sizeof(uint64_t)) {
    for (uint64_t marks = marks_of(delimiter_, line, at); marks != 0; marks &= marks - 1) {
      const size_t end = at + std::countr_zero(marks) / 8;
      next++->text = {line.data() + start, end - start};
      start = end + 1;
    }
  }
  next++->text = line.substr(start);
  row_.fields = {first, next};
  if (row_.fields.size() > kMaxColumns) fail_too_wide();
  for (Field& field : std::span(first, next)) {
    // Signed, so that the bytes of a no-break space take the slow way too.
    if (!field.text.empty() && (static_cast<signed char>(field.text.front()) <= ' ' ||
                                static_cast<signed char>(field.text.back()) <= ' ')) {
      field.text = trimmed(field.text);
    }
  }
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
    fields_.clear();
    row_.fields = {};
    if (delimiter_ == ' ') {
      split_at_blanks(line);
    } else if (line.find('"') == std::string_view::npos || line.starts_with("# ")) {
      split_plain(line);
    } else {
      split_quoted(line);
    }
    // In a table of one column, "" is how a missing value is written.
    const bool is_blank = line != "\"\"" && std::all_of(row_.fields.begin(), row_.fields.end(),
                                                        [](auto& f) { return f.text.empty(); });
    if (!is_blank) sink.add(row_);
  }
}

}  // namespace batteryrul::io
