#include "age_column.h"

#include <algorithm>

#include "batteryrul/core/statistics.h"
#include "batteryrul/data/check_ups.h"
#include "batteryrul/io/names.h"
#include "columns/header_words.h"

namespace batteryrul::data {
namespace {

constexpr double kSecondsOfADay = 86400;

/// How a column changes from each row of a cell to its next, in the first rows.
class Course {
 public:
  template <typename ValueOf>
  Course(const TablePreview& preview, ValueOf value_of) {
    const std::optional<Match>& cell = preview.columns[Meaning::kCell];
    std::map<std::string_view, double> latest;
    for (const KeptRow& kept : preview.rows) {
      const double value = value_of(kept.row());
      if (std::isnan(value)) continue;
      lowest_ = std::fmin(lowest_, value);
      highest_ = std::fmax(highest_, value);
      const auto [own, is_new] =
          latest.emplace(cell ? field_at(kept.row(), cell->column).text : "", value);
      if (!is_new) steps_.push_back(value - std::exchange(own->second, value));
    }
    is_filled_ = 2 * (steps_.size() + latest.size()) > preview.rows.size();
  }

  double share_rising(double sign = 1) const {
    const auto rising = std::ranges::count_if(steps_, [&](double step) { return sign * step > 0; });
    return steps_.empty() ? 1 : static_cast<double>(rising) / static_cast<double>(steps_.size());
  }
  /// Nearly always, as an age does and a duration does not. Cells may start again, and a list may
  /// have its newest row first.
  bool runs_one_way() const {
    return is_filled_ && (share_rising() >= 0.75 || (share_rising(-1) == 1 && lowest_ < highest_));
  }
  bool always_rises() const { return is_filled_ && steps_.size() > 1 && share_rising() >= 0.95; }
  bool counts_rows() const {
    return std::ranges::all_of(steps_, [](double step) { return step == 1 || step < 0; });
  }
  bool starts_near_zero() const { return lowest_ >= 0 && lowest_ <= highest_ / 4; }
  double lowest() const { return lowest_; }
  double usual_step() const { return std::abs(median(steps_)); }

 private:
  std::vector<double> steps_;
  double lowest_ = kMissing;
  double highest_ = kMissing;
  bool is_filled_;
};

Course course_of_numbers(const TableContext& table, size_t column) {
  return {table.preview, [&](const io::Row& row) {
            const double number = table.fields.peek(row, column);
            const auto worded =
                std::isnan(number) ? age_in_words(field_at(row, column).text) : std::nullopt;
            return worded ? worded->value : number;
          }};
}

bool is_an_age(const Course& course, const Unit* unit) {
  constexpr double kFirstCalendarYear = 1990;
  const bool is_calendar = unit && unit->shown == "years" && course.lowest() > kFirstCalendarYear;
  return course.runs_one_way() && !is_calendar &&
         (course.share_rising() > 0 || course.starts_near_zero());
}

/// The columns that hold nothing else that is known.
std::vector<size_t> free_columns(const TablePreview& preview) {
  std::vector<size_t> columns;
  for (size_t column = 0; column < preview.headers.size(); ++column) {
    const bool is_taken = std::ranges::any_of(kSpellings, [&](const Spellings& each) {
      const std::optional<Match>& match = preview.columns[each.meaning];
      return match && match->column == column && each.meaning != Meaning::kTime &&
             each.meaning != Meaning::kDate && each.meaning != Meaning::kStep;
    });
    if (!is_taken && std::ranges::count(preview.columns.set_aside(), column) == 0)
      columns.push_back(column);
  }
  return columns;
}

std::optional<Match> age_by_words(const TableContext& table, const std::vector<size_t>& columns) {
  std::optional<Match> best;
  int best_rank = INT_MAX;
  for (const size_t column : columns) {
    std::optional<AgeHint> hint = age_hint_of(table.preview.headers[column]);
    const KeptRow& middle = table.preview.rows[table.preview.rows.size() / 2];
    const auto worded = age_in_words(field_at(middle.row(), column).text);
    if (!hint && worded && worded->unit) hint = AgeHint{worded->unit, INT_MAX - 1};
    if (!hint) continue;
    const Course course = course_of_numbers(table, column);
    // "N" may only number the check-ups.
    const bool is_index =
        io::snake_case(table.preview.headers[column]) == "n" && course.counts_rows();
    if (hint->rank >= best_rank || is_index || !is_an_age(course, hint->unit)) continue;
    best = Match{column, hint->unit};
    best_rank = hint->rank;
  }
  return best;
}

/// By the content alone: dates, or else a first column that rises from the start.
void find_age_by_content(TableContext& table, const std::vector<size_t>& columns) {
  TablePreview& preview = table.preview;
  std::optional<size_t> unused;
  for (const size_t column : columns) {
    if (const std::optional<DateColumn> dates = DateColumn::of(table, column)) {
      const Course course(preview, [&](const io::Row& row) { return dates->days(row); });
      if (!course.runs_one_way()) continue;
      // Rows that are hours apart are cycles.
      if (course.usual_step() > 0.9) {
        preview.columns[Meaning::kAge] = Match{column};
        return;
      }
      if (!unused) unused = column;
    } else if (const Course course = course_of_numbers(table, column);
               course.always_rises() && !course.counts_rows() &&
               (course.starts_near_zero() ||
                (column == columns.front() && course.usual_step() >= 1)) &&
               !unused) {
      unused = column;
    }
  }
  if (!unused) return;
  const std::string& header = preview.headers[*unused];
  const bool is_age = *unused == columns.front() && ColumnMap({header}, {}).size() == 0 &&
                      course_of_numbers(table, *unused).starts_near_zero();
  if (is_age) preview.columns[Meaning::kAge] = Match{*unused};
  add_warning(table.notes,
              is_age ? concat("the column ", in_quotes(header),
                              " rises, and was taken as the age in cycles; --unit age=UNIT names "
                              "another unit, and --column age=none counts rows")
                     : concat("rows were counted as cycles, though the column ", in_quotes(header),
                              " rises; if it is the age, give --column age=", shell_word(header),
                              ", and else --column age=none"));
}

/// A "cycle" of 1, 2, 3 only numbers the check-ups, if each is many full cycles after the last.
void replace_count_of_check_ups(TableContext& table, std::optional<Match>& count) {
  ColumnMap& columns = table.preview.columns;
  if (table.preview.is_prepared || table.options.columns.contains("cycle")) return;
  std::vector<size_t> cycles = free_columns(table.preview);
  std::erase_if(cycles, [&](size_t column) {
    const std::optional<AgeHint> hint = age_hint_of(table.preview.headers[column]);
    return !hint || !hint->unit || hint->unit->shown != "EFC" ||
           !(course_of_numbers(table, column).usual_step() >= kCheckUpGap);
  });
  const std::optional<Match> age = age_by_words(table, cycles);
  if (!age || !course_of_numbers(table, count->column).counts_rows()) return;
  count.reset();
  columns[Meaning::kAge] = age;
}

/// Only of a duration that spells out its days, since any other may be a time of day.
std::optional<double> seconds_of_days(const io::Field& field) {
  if (field.text.find('d') == std::string_view::npos) return std::nullopt;
  return io::parse_duration(field.text);
}

/// Also a month, a year, or a date without marks, each of which is no date in other columns.
std::optional<io::Date> coarse_date(const FieldReader& fields, const io::Field& field) {
  if (std::optional<io::Date> date = fields.date(field)) return date;
  const std::string text(field.text);
  const bool has_year_first = text.starts_with("19") || text.starts_with("20");
  const bool is_digits = std::ranges::all_of(text, io::is_digit);
  if (!has_year_first) return is_digits ? std::nullopt : io::parse_date("1 " + text);
  if (is_digits && text.size() == 8)
    return io::parse_date(concat(text.substr(0, 4), "-", text.substr(4, 2), "-", text.substr(6)));
  if (is_digits) return text.size() == 4 ? io::parse_date(text + "-01-01") : std::nullopt;
  return text.size() == 7 && text[4] != '.' ? io::parse_date(text + text[4] + "01") : std::nullopt;
}

}  // namespace

bool is_age_in_words(std::string_view text) {
  return age_in_words(text) || (!text.empty() && io::is_digit(text.back()) &&
                                !io::is_digit(text.front()) && io::parse_date(concat("1 ", text)));
}

void settle_age(TableContext& table) {
  ColumnMap& columns = table.preview.columns;
  std::optional<Match>& age = columns[Meaning::kAge];
  if (age && std::ranges::count(columns.named(), "age") > 0) {
    const std::optional<AgeHint> hint = age_hint_of(table.preview.headers[age->column]);
    if (!age->unit && hint) age->unit = hint->unit;
    return columns[Meaning::kCycle].reset();
  }
  const std::optional<Match> spelled = std::exchange(age, std::nullopt);
  if (table.options.columns.contains("age") || holds_samples(table.preview) ||
      is_one_discharge(table.preview))
    return;
  if (columns[Meaning::kCycle]) return replace_count_of_check_ups(table, columns[Meaning::kCycle]);
  const std::vector<size_t> free = free_columns(table.preview);
  age = age_by_words(table, free);
  if (age && !age->unit) replace_count_of_check_ups(table, age);
  const bool is_spelled = spelled && spelled->unit &&
                          is_an_age(course_of_numbers(table, spelled->column), spelled->unit);
  if (is_spelled && (!age || age->unit)) age = spelled;
  if (!age && table.preview.has_header) find_age_by_content(table, free);
  if (const auto given = table.options.units.find("age"); age && given != table.options.units.end())
    age->unit = find_unit(Dimension::kAge, given->second);
}

std::optional<DateColumn> DateColumn::of(const TableContext& table, size_t column) {
  DateColumn dates(table, column);
  const auto durations = std::ranges::count_if(table.preview.rows, [&](const KeptRow& kept) {
    return seconds_of_days(field_at(kept.row(), column)).has_value();
  });
  dates.holds_durations_ = 2 * durations > std::ssize(table.preview.rows);
  if (dates.holds_durations_) return dates;

  const std::optional<Match>& named = table.preview.columns[Meaning::kDate];
  const std::vector<std::string> words =
      split_words(io::snake_case(table.preview.headers[column]), '_');
  const bool is_named =
      (named && named->column == column) || std::ranges::any_of(words, [](const std::string& word) {
        return io::is_one_of(word, "date datum year jahr");
      });
  size_t count = 0;
  for (const KeptRow& kept : table.preview.rows) {
    const io::Field& field = field_at(kept.row(), column);
    // A plain number is a date only under a header that says so.
    const bool may_be_date =
        field.kind == io::Field::Kind::kDays || !looks_like_number(field.text) || is_named;
    count += may_be_date && coarse_date(table.fields, field) ? 1 : 0;
  }
  if (2 * count <= table.preview.rows.size()) return std::nullopt;

  const auto course_by = [&](double io::Date::*reading, bool& is_valid) {
    return Course(table.preview, [&](const io::Row& row) {
      const std::optional<io::Date> date = coarse_date(table.fields, field_at(row, column));
      is_valid &= !date || !std::isnan((*date).*reading);
      dates.is_ambiguous_ |= date && date->day_first != date->month_first;
      return date ? (*date).*reading : kMissing;
    });
  };
  bool by_month = true;
  bool by_day = true;
  const double month_order =
      std::abs(course_by(&io::Date::month_first, by_month).share_rising() - 0.5);
  const double day_order = std::abs(course_by(&io::Date::day_first, by_day).share_rising() - 0.5);
  if (by_day && (!by_month || day_order > month_order)) dates.reading_ = &io::Date::day_first;
  dates.is_ambiguous_ &= by_day && by_month && day_order == month_order;
  return dates;
}

void DateColumn::require_one_reading() const {
  if (!is_ambiguous_) return;
  table_->fields.reject(table_->preview.rows.front().row(), column_,
                        "whose day or month may come first; settle it with --date-order day_first "
                        "or --date-order month_first");
}

double DateColumn::days(const io::Row& row) const {
  if (holds_durations_)
    return seconds_of_days(field_at(row, column_)).value_or(kMissing) / kSecondsOfADay;
  const std::optional<io::Date> date = coarse_date(table_->fields, field_at(row, column_));
  return date ? (*date).*reading_ / kSecondsOfADay : kMissing;
}

}  // namespace batteryrul::data
