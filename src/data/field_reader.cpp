#include "field_reader.h"

#include "batteryrul/io/encoding.h"

namespace batteryrul::data {
namespace {

constexpr double kSecondsPerDay = 86400;
constexpr const char* kAmbiguousNumber =
    "whose separator may mark decimals or thousands; settle it with --decimal point or --decimal "
    "comma";

}  // namespace

FieldReader::FieldReader(const Head& head, const ReadOptions& options)
    : head_(head),
      decimal_(options.decimal != 0 ? options.decimal : '.'),
      decimal_is_sure_(options.decimal != 0),
      date_order_(options.date_order),
      last_(head.headers.size(), kMissing) {
  if (!decimal_is_sure_) detect_decimal();
}

void FieldReader::detect_decimal() {
  constexpr int kEnoughVotes = 30;
  int for_point = 0;
  int for_comma = 0;
  bool doubtful_point = false;
  std::optional<std::pair<io::Row, size_t>> doubtful_comma;
  for (size_t i = 0; i < head_.rows.size() && for_point + for_comma < kEnoughVotes; ++i) {
    const io::Row row = head_.rows[i].row();
    for (size_t column = 0; column < std::min(row.fields.size(), last_.size()); ++column) {
      const auto [text, kind] = row.fields[column];
      if (kind != io::Field::Kind::kText || text.find_first_of(".,") == std::string::npos) continue;
      const bool as_point = io::parse_number(text, '.').has_value();
      const bool as_comma = io::parse_number(text, ',').has_value();
      if (as_point != as_comma) ++(as_point ? for_point : for_comma);
      if (!as_point || !as_comma) continue;
      if (text.find('.') != std::string::npos) {
        doubtful_point = true;
      } else if (!doubtful_comma) {
        doubtful_comma = {row, column};
      }
    }
  }
  decimal_is_sure_ = for_point + for_comma > 0 || doubtful_point || doubtful_comma;
  if (for_point + for_comma > 0 || !doubtful_comma) {
    decimal_ = for_comma > for_point ? ',' : '.';
  } else if (head_.format.delimiter == ';' && !doubtful_point) {
    // Semicolons are what a spreadsheet writes where the comma is taken.
    decimal_ = ',';
  } else {
    reject(doubtful_comma->first, doubtful_comma->second, kAmbiguousNumber);
  }
}

double FieldReader::unusual_number(const io::Row& row, size_t column) {
  const std::string_view text = field_at(row, column).text;
  if (io::is_missing_mark(text)) return kMissing;
  std::optional<io::Number> number = io::parse_number(text, decimal_);
  if (!number) {
    const char other_mark = decimal_ == '.' ? ',' : '.';
    number = io::parse_number(text, other_mark);
    if (!number) reject(row, column, "which is not a number");
    if (decimal_is_sure_) {
      reject(row, column,
             concat("which is not a number where the decimal mark is a ",
                    decimal_ == '.' ? "point" : "comma", " (see --decimal)"));
    }
    decimal_ = other_mark;
    decimal_is_sure_ = true;
  }
  if (number->other_reading) {
    const double ratio = *number->other_reading / last_[column];
    if (!decimal_is_sure_ || (ratio > 0.5 && ratio < 2)) reject(row, column, kAmbiguousNumber);
  }
  for (const Meaning meaning : {Meaning::kCapacity, Meaning::kRul}) {
    const std::optional<Match>& match = head_.columns[meaning];
    if (number->is_percent && match && match->column == column) {
      reject(row, column, "which is a percentage; if it is SOH, say so with --column soh=HEADER");
    }
  }
  return last_[column] = number->value;
}

double FieldReader::seconds(const io::Row& row, const Match& match) {
  const io::Field field = field_at(row, match.column);
  if (field.kind == io::Field::Kind::kDays) return number(row, match.column) * kSecondsPerDay;
  if (field.text.find(':') == std::string_view::npos)
    return match.convert(number(row, match.column));
  const std::optional<double> duration = io::parse_duration(field.text);
  if (!duration) reject(row, match.column, "which is not a time");
  return *duration;
}

std::optional<io::Date> FieldReader::date(const io::Field& field) const {
  constexpr double kDayOf1970 = 25569;
  constexpr double kFirstDay = 20000;
  constexpr double kLastDay = 80000;
  constexpr double kUnixTimeOf1985 = 4.7e8;
  constexpr double kUnixTimeOf2100 = 4.1e9;
  const char decimal = field.kind == io::Field::Kind::kText ? decimal_ : '.';
  if (double value = 0; io::parse_plain_number(field.text, decimal, value)) {
    if (value > kFirstDay && value < kLastDay) value = (value - kDayOf1970) * kSecondsPerDay;
    while (value > kUnixTimeOf2100) value /= 1000;
    if (value > kUnixTimeOf1985) return io::Date{value, value};
  }
  std::optional<io::Date> date = io::parse_date(field.text);
  if (date && date_order_ != DateOrder::kDetect) {
    const double chosen = date_order_ == DateOrder::kDayFirst ? date->day_first : date->month_first;
    if (std::isnan(chosen)) return std::nullopt;
    date = {chosen, chosen};
  }
  return date;
}

std::string_view FieldReader::label(const io::Row& row, size_t column) const {
  std::string_view text = field_at(row, column).text;
  if (text.empty())
    fail(row, in_quotes(head_.headers[column]) + " is empty, so the row has no cell");
  if (!io::is_utf8(text))
    fail(row, "the cell's name is not UTF-8; name the encoding with --encoding");
  const size_t next = text.find_first_not_of(' ', 1);
  if (text.starts_with('\'') && next != std::string_view::npos &&
      std::string_view("=+-@\t\r'").find(text[next]) != std::string_view::npos) {
    text.remove_prefix(1);
  }
  return text;
}

void FieldReader::fail(const io::Row& row, const std::string& cause) const {
  throw InputError(head_.place.shown(), ":", row.line, ": ", cause);
}

void FieldReader::reject(const io::Row& row, size_t column, const std::string& problem) const {
  const std::string& header = head_.headers[column];
  fail(row, concat(head_.has_header ? in_quotes(header) : "column " + header, " holds ",
                   in_quotes(field_at(row, column).text), ", ", problem));
}

}  // namespace batteryrul::data
