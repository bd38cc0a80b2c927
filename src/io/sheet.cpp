#include "sheet.h"

#include <algorithm>
#include <charconv>
#include <map>
#include <utility>

#include "batteryrul/core/error.h"
#include "batteryrul/io/limits.h"
#include "batteryrul/io/names.h"
#include "batteryrul/io/numbers.h"
#include "xml.h"

namespace batteryrul::io {
namespace {

size_t whole_number_or(std::string_view text, size_t fallback) {
  std::from_chars(text.data(), text.data() + text.size(), fallback);
  return fallback;
}

/// Of a reference such as "C7", counted from 1. It is 0 if there are no letters.
size_t column_of(std::string_view reference) {
  size_t column = 0;
  for (const char c : reference) {
    if (c < 'A' || c > 'Z' || column > kMaxColumns) break;
    column = column * 26 + (c - 'A' + 1);
  }
  return column;
}

int64_t line_of(std::string_view reference) {
  const size_t digits = std::min(reference.find_first_of("0123456789"), reference.size());
  return static_cast<int64_t>(whole_number_or(reference.substr(digits), 0));
}

/// Gathers the text of values, without the reading aids that Japanese Excel adds to them.
class ValueGatherer : public XmlHandler {
 public:
  void text(std::string_view piece) override {
    if (in_value_) gathered += piece;
  }

 protected:
  void track(std::string_view element, bool opens) {
    if (element == "rPh") in_reading_aid_ = opens;
    in_value_ = opens && !in_reading_aid_ && (element == "v" || element == "t");
  }

  std::string gathered;

 private:
  bool in_value_ = false;
  bool in_reading_aid_ = false;
};

class StringsHandler : public ValueGatherer {
 public:
  explicit StringsHandler(const std::string& name) : name_(name) {}

  void open(std::string_view element, XmlAttributes /*attributes*/) override {
    track(element, true);
  }
  void close(std::string_view element) override {
    track(element, false);
    if (element != "si") return;
    if ((bytes_ += gathered.size() + sizeof(std::string)) > kMaxHeldBytes) {
      throw InputError(name_, ": its strings are past the limit of ", kMaxHeldBytes / kMiB, " MiB");
    }
    strings.push_back(std::exchange(gathered, {}));
  }

  std::vector<std::string> strings;

 private:
  const std::string& name_;
  size_t bytes_ = 0;
};

class StylesHandler : public XmlHandler {
 public:
  void open(std::string_view element, XmlAttributes attributes) override {
    const size_t id = whole_number_or(attributes["numFmtId"], 0);
    if (element == "numFmt") custom_.emplace(id, has_date_field(attributes["formatCode"]));
    if (element == "cellXfs") in_cell_styles_ = true;
    if (element != "xf" || !in_cell_styles_) return;
    shows_days.push_back(io::shows_days(id, custom_));
  }
  void close(std::string_view element) override {
    if (element == "cellXfs") in_cell_styles_ = false;
  }

  std::vector<bool> shows_days;

 private:
  std::map<size_t, bool> custom_;
  bool in_cell_styles_ = false;
};

class SheetHandler : public ValueGatherer {
 public:
  SheetHandler(const std::string& name, const SheetContext& context, RowSink& sink)
      : name_(name), context_(context), sink_(sink) {}

  void open(std::string_view element, XmlAttributes attributes) override {
    track(element, true);
    if (element == "c") {
      open_cell(attributes);
    } else if (element == "row") {
      line_ = whole_number_or(attributes["r"], line_ + 1);
      column_ = 0;
    } else if (element == "mergeCell") {
      const std::string_view range = attributes["ref"];
      if (const size_t column = column_of(range); column > 0)
        sink_.merged(column - 1, line_of(range), line_of(range.substr(range.find(':') + 1)));
    }
  }

  void close(std::string_view element) override {
    track(element, false);
    if (element == "c") {
      close_cell();
    } else if (element == "row") {
      close_row();
    }
  }

 private:
  struct Value {
    size_t column;
    size_t begin;
    size_t size;
    Field::Kind kind;
  };

  void open_cell(XmlAttributes attributes) {
    std::string_view type;
    size_t style = 0;
    size_t column = 0;
    for (const auto& [name, value] : attributes.all) {
      if (name == "t") type = value;
      if (name == "s") style = whole_number_or(value, 0);
      if (name == "r") column = column_of(value);
    }
    column_ = column > 0 ? column : column_ + 1;
    is_shared_ = type == "s";
    const bool shows_days = style < context_.shows_days.size() && context_.shows_days[style];
    kind_ = !type.empty() && type != "n" ? Field::Kind::kText
            : shows_days                 ? Field::Kind::kDays
                                         : Field::Kind::kNumber;
    begin_ = gathered.size();
  }

  void close_cell() {
    if (gathered.size() <= begin_ || column_ == 0) return;
    if (is_shared_) {
      const size_t index = whole_number_or(std::string_view(gathered).substr(begin_), SIZE_MAX);
      if (index >= context_.strings.size()) fail("is corrupt: a cell refers to a missing string");
      gathered.replace(begin_, std::string::npos, context_.strings[index]);
    }
    if (kind_ == Field::Kind::kDays && context_.counts_from_1904) count_from_1900();
    if (column_ > kMaxColumns || values_.size() == kMaxColumns) {
      fail(concat("is past the limit of ", kMaxColumns, " columns"));
    }
    if (gathered.size() > kMaxLineBytes) {
      fail(concat("the row is past the limit of ", kMaxLineBytes, " bytes"));
    }
    values_.push_back({column_ - 1, begin_, gathered.size() - begin_, kind_});
  }

  void count_from_1900() {
    if (double days = 0; parse_plain_number(std::string_view(gathered).substr(begin_), '.', days))
      gathered.replace(begin_, std::string::npos, exact_text(context_.from_1900(days)));
  }

  void close_row() {
    fields_.clear();
    for (const Value& value : values_) {
      const std::string_view text = trimmed({gathered.data() + value.begin, value.size});
      if (text.empty()) continue;
      if (value.column >= fields_.size()) fields_.resize(value.column + 1);
      fields_[value.column] = {text, value.kind};
    }
    if (!fields_.empty()) sink_.add({.fields = fields_, .line = static_cast<int64_t>(line_)});
    values_.clear();
    gathered.clear();
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(name_, ":", line_, ": ", cause);
  }

  const std::string& name_;
  const SheetContext& context_;
  RowSink& sink_;
  size_t line_ = 0;
  /// The open cell: its column counted from 1, its type, and where its text starts.
  size_t column_ = 0;
  bool is_shared_ = false;
  Field::Kind kind_ = Field::Kind::kText;
  size_t begin_ = 0;
  std::vector<Value> values_;
  std::vector<Field> fields_;
};

}  // namespace

bool has_date_field(std::string_view code) {
  for (size_t i = 0; i < code.size(); ++i) {
    if (code[i] == '"' || code[i] == '[') {
      const size_t end = code.find(code[i] == '"' ? '"' : ']', i + 1);
      if (end == std::string_view::npos) return false;
      if (code[i] == '[' && is_one_of(code.substr(i + 1, end - i - 1), "h hh m mm s ss"))
        return true;
      i = end;
    } else if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
      ++i;
    } else if (std::string_view("ymdhsYMDHS").find(code[i]) != std::string_view::npos) {
      return true;
    }
  }
  return false;
}

bool shows_days(size_t format, const std::map<size_t, bool>& custom) {
  if (custom.contains(format)) return custom.at(format);
  // The built-in formats of ECMA-376, part 1, section 18.8.30.
  return (format >= 14 && format <= 22) || (format >= 27 && format <= 36) ||
         (format >= 45 && format <= 47);
}

double SheetContext::from_1900(double days) const {
  constexpr double kDaysFrom1900To1904 = 1462;
  return counts_from_1904 && days >= kLongestDurationDays ? days + kDaysFrom1900To1904 : days;
}

std::vector<std::string> read_shared_strings(Source& xml, const std::string& name) {
  StringsHandler handler(name);
  parse_xml(xml, name, handler);
  return std::move(handler.strings);
}

std::vector<bool> read_day_styles(Source& xml, const std::string& name) {
  StylesHandler handler;
  parse_xml(xml, name, handler);
  return std::move(handler.shows_days);
}

void read_sheet(Source& xml, const std::string& name, const SheetContext& context, RowSink& sink) {
  SheetHandler handler(name, context, sink);
  parse_xml(xml, name, handler);
}

}  // namespace batteryrul::io
