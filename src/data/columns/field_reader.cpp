#include "field_reader.h"

#include <algorithm>

#include "batteryrul/io/encoding.h"
#include "batteryrul/io/names.h"

namespace batteryrul::data {
namespace {

constexpr double kSecondsPerDay = 86400;
constexpr const char* kAmbiguousNumber =
    "whose separator may mark decimals or thousands; settle it with --decimal point or --decimal "
    "comma";

/// Evidence for a decimal mark.
struct Votes {
  void add(std::string_view text) {
    const auto last =
        std::find_if(text.rbegin(), text.rend(), [](char c) { return c == '.' || c == ','; });
    if (last == text.rend() || text.ends_with("j)")) return;  // Python's complex numbers.
    const size_t mark = text.rend() - last - 1;
    double value = 0;
    const bool is_plain =
        text.size() - mark != 4 && io::parse_plain_number(text, text[mark], value);
    const bool as_point = is_plain ? text[mark] == '.' : io::parse_number(text, '.').has_value();
    const bool as_comma = is_plain ? text[mark] == ',' : io::parse_number(text, ',').has_value();
    if (as_point != as_comma) ++(as_point ? point : comma);
    if (as_point && as_comma) (text[mark] == '.' ? doubtful_point : doubtful_comma) = true;
  }

  /// 0 if nothing is clear.
  char winner() const { return point + comma == 0 ? '\0' : comma > point ? ',' : '.'; }

  int point = 0;
  int comma = 0;
  /// Numbers such as 1.234 and 1,234 have been seen.
  bool doubtful_point = false;
  bool doubtful_comma = false;
};

}  // namespace

FieldReader::FieldReader(const TablePreview& preview, const ReadOptions& options)
    : preview_(preview), date_order_(options.date_order), habits_(preview.headers.size()) {
  if (options.decimal == 0) {
    detect_decimals();
  } else {
    habits_.assign(habits_.size(), {options.decimal, true});
  }
}

// A column's own numbers decide, else those of the table.
void FieldReader::detect_decimals() {
  constexpr int kEnoughVotes = 9;
  Votes all;
  std::vector<Votes> votes(habits_.size());
  for (size_t column = 0; column < votes.size(); ++column) {
    Votes& own = votes[column];
    for (size_t i = 0; i < preview_.rows.size() && own.point + own.comma < kEnoughVotes; ++i) {
      const io::Field field = field_at(preview_.rows[i].row(), column);
      if (field.kind == io::Field::Kind::kText) own.add(field.text);
    }
    all = {all.point + own.point, all.comma + own.comma, all.doubtful_point || own.doubtful_point,
           all.doubtful_comma || own.doubtful_comma};
  }
  char common = all.winner();
  if (common == 0 && all.doubtful_point && !all.doubtful_comma) common = '.';
  // Semicolons are what a spreadsheet writes where the comma is taken.
  if (common == 0 && all.doubtful_comma && !all.doubtful_point && preview_.format.delimiter == ';')
    common = ',';
  for (size_t column = 0; column < votes.size(); ++column) {
    const char mark = votes[column].winner() != 0 ? votes[column].winner() : common;
    if (mark != 0) habits_[column] = {mark, true};
  }
}

bool FieldReader::has_decimal_commas() const {
  return std::any_of(habits_.begin(), habits_.end(),
                     [](const Habit& habit) { return habit.decimal == ','; });
}

/// "3.7 V" under "Voltage (V)" is 3.7.
std::string_view FieldReader::without_unit(std::string_view text, size_t column) const {
  const size_t end = text.find_last_of("0123456789") + 1;
  if (end == 0 || end == text.size()) return text;
  const std::string unit = io::snake_case(text.substr(end));
  const bool is_own =
      !unit.empty() && io::snake_case(preview_.headers[column]).ends_with("_" + unit);
  return is_own ? text.substr(0, end) : text;
}

bool FieldReader::holds_number(const io::Row& row, size_t column) const {
  const io::Field field = field_at(row, column);
  return field.kind != io::Field::Kind::kDays &&
         looks_like_number(without_unit(field.text, column));
}

double FieldReader::peek(const io::Row& row, size_t column) const {
  const io::Field& field = field_at(row, column);
  if (field.kind == io::Field::Kind::kDays) return kMissing;
  const std::optional<io::Number> number =
      io::parse_number(without_unit(field.text, column),
                       field.kind == io::Field::Kind::kText ? habits_[column].decimal : '.');
  return number ? number->value : kMissing;
}

double FieldReader::unreadable(const io::Row& row, size_t column, const std::string& problem) {
  if (!habits_[column].is_optional) reject(row, column, problem);
  ++habits_[column].unreadable;
  return kMissing;
}

std::vector<Note> FieldReader::notes() const {
  std::vector<Note> notes;
  for (size_t column = 0; column < habits_.size(); ++column) {
    if (habits_[column].unreadable == 0) continue;
    notes.push_back({concat("fields of ", in_quotes(preview_.headers[column]),
                            " that are no number were taken as missing"),
                     habits_[column].unreadable});
  }
  return notes;
}

double FieldReader::parsed_number(const io::Row& row, size_t column) {
  const io::Field field = field_at(row, column);
  Habit& habit = habits_[column];
  double value = 0;
  const char decimal = field.kind == io::Field::Kind::kText ? habit.decimal : '.';
  if (!io::parse_plain_number(field.text, decimal, value)) return unusual_number(row, column);
  return habit.last = value;
}

double FieldReader::unusual_number(const io::Row& row, size_t column) {
  if (io::is_missing_mark(field_at(row, column).text)) return kMissing;
  const std::string_view text = without_unit(field_at(row, column).text, column);
  Habit& habit = habits_[column];
  std::optional<io::Number> number = io::parse_number(text, habit.decimal);
  if (!number) {
    const char other_mark = habit.decimal == '.' ? ',' : '.';
    number = io::parse_number(text, other_mark);
    if (!number) return unreadable(row, column, "which is not a number");
    if (habit.is_sure) {
      return unreadable(row, column,
                        concat("which is not a number where the decimal mark is a ",
                               habit.decimal == '.' ? "point" : "comma", " (see --decimal)"));
    }
    habit.decimal = other_mark;
    habit.is_sure = true;
  }
  if (number->other_reading) {
    const double ratio = *number->other_reading / habit.last;
    if (!habit.is_sure || (ratio > 0.5 && ratio < 2))
      return unreadable(row, column, kAmbiguousNumber);
  }
  for (const Meaning meaning : {Meaning::kCapacity, Meaning::kRul}) {
    const std::optional<Match>& match = preview_.columns[meaning];
    if (number->is_percent && match && match->column == column) {
      reject(row, column, "which is a percentage; if it is SOH, say so with --column soh=HEADER");
    }
  }
  return habit.last = number->value;
}

double FieldReader::seconds(const io::Row& row, const Match& match) {
  const io::Field& field = field_at(row, match.column);
  if (field.kind == io::Field::Kind::kDays) return number(row, match.column) * kSecondsPerDay;
  if (!std::isnan(field.number) || field.text.find(':') == std::string_view::npos)
    return match.convert(number(row, match.column));
  const std::optional<double> duration = io::parse_duration(field.text);
  return duration ? *duration : unreadable(row, match.column, "which is not a time");
}

std::optional<io::Date> FieldReader::date(const io::Field& field) const {
  constexpr double kDayOf1970 = 25569;
  constexpr double kFirstDay = 20000;
  constexpr double kLastDay = 80000;
  constexpr double kUnixTimeOf1985 = 4.7e8;
  constexpr double kUnixTimeOf2100 = 4.1e9;
  const char decimal = field.text.find(',') == std::string_view::npos ? '.' : ',';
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
    fail(row, in_quotes(preview_.headers[column]) + " is empty, so the row has no cell");
  if (!io::is_utf8(text))
    fail(row, "the cell's name is not UTF-8; name the encoding with --encoding");
  return without_guard(text);
}

std::string_view without_guard(std::string_view text) {
  const size_t next = text.find_first_not_of(' ', 1);
  const bool is_guarded = text.starts_with('\'') && next != std::string_view::npos &&
                          std::string_view("=+-@\t\r'").find(text[next]) != std::string_view::npos;
  return text.substr(is_guarded ? 1 : 0);
}

void FieldReader::fail(const io::Row& row, const std::string& cause) const {
  throw InputError(preview_.place.shown(), ":", row.line, ": ", cause);
}

void FieldReader::reject(const io::Row& row, size_t column, const std::string& problem) const {
  const std::string& header = preview_.headers[column];
  fail(row, concat(preview_.has_header ? in_quotes(header) : "column " + header, " holds ",
                   in_quotes(field_at(row, column).text), ", ", problem));
}

}  // namespace batteryrul::data
