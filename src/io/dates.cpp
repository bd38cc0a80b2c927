#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <utility>

#include "batteryrul/io/names.h"
#include "batteryrul/io/numbers.h"

namespace batteryrul::io {
namespace {

bool is_letter(char c) {
  return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

template <typename Predicate>
std::string_view take_while(std::string_view& text, Predicate belongs) {
  const std::string_view run =
      text.substr(0, std::find_if_not(text.begin(), text.end(), belongs) - text.begin());
  text.remove_prefix(run.size());
  return run;
}

int value_of_digits(std::string_view digits) {
  int value = 0;
  for (const char c : digits.substr(0, 8)) value = value * 10 + (c - '0');
  return value;
}

/// From 1; 0 for any other word.
int month_named(const std::string& word) {
  static constexpr std::array<std::string_view, 12> kMonths = {
      "january", "february", "march",     "april",   "may",      "june",
      "july",    "august",   "september", "october", "november", "december"};
  for (size_t i = 0; word.size() >= 3 && i < kMonths.size(); ++i) {
    if (kMonths[i].starts_with(word)) return static_cast<int>(i) + 1;
  }
  return 0;
}

double start_of_day(int year, int month, int day) {
  constexpr int kCenturyPivot = 70;
  if (year < 100) year += year < kCenturyPivot ? 2000 : 1900;
  if (year > 9999 || month > 12 || day > 31) return NAN;
  const auto date = std::chrono::year(year) / month / day;
  if (!date.ok()) return NAN;
  return 86400.0 * static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
}

/// The parts of a date, in the order written.
class DateParts {
 public:
  bool read(std::string_view text) {
    while (!text.empty()) {
      if (is_digit(text.front())) {
        if (!read_number(text)) return false;
      } else if (is_letter(text.front())) {
        if (!read_word(lower_case(take_while(text, is_letter)))) return false;
      } else if (has_time_ && is_complete() && (text.front() == '+' || text.front() == '-')) {
        read_zone(text);
      } else {
        text.remove_prefix(1);
      }
    }
    return is_complete();
  }

  Date date() const {
    const auto [a, b, c] = numbers_;
    const auto at = [&](int year, int month, int day) {
      return start_of_day(year, month, day) + seconds_;
    };
    if (month_ == 0 && !year_first_) return {at(c, a, b), at(c, b, a)};
    const double only = month_ == 0   ? at(a, b, c)
                        : year_first_ ? at(a, month_, b)
                                      : at(b, month_, a);
    return {only, only};
  }

 private:
  bool is_complete() const { return count_ == (month_ == 0 ? 3 : 2); }

  bool read_number(std::string_view& text) {
    std::string_view rest = text;
    const std::string_view digits = take_while(rest, is_digit);
    if (rest.starts_with(':') && !has_time_) {
      const std::string_view time =
          take_while(text, [](char c) { return is_digit(c) || c == ':' || c == '.' || c == ','; });
      const std::optional<double> seconds =
          parse_duration(time.substr(0, time.find_last_not_of(".,") + 1));
      const bool lacks_seconds = std::count(time.begin(), time.end(), ':') == 1;
      seconds_ = seconds.value_or(NAN) * (lacks_seconds ? 60 : 1);
      has_time_ = true;
      return seconds_ <= 86400;
    }
    text = rest;
    const int value = value_of_digits(digits);
    if (count_ == 0 && digits.size() == 8) {
      numbers_ = {value / 10000, value / 100 % 100, value % 100};
      count_ = 3;
      return year_first_ = true;
    }
    if (is_complete() && digits.size() == 6 && !has_time_) {
      const int seconds = value / 10000 * 3600 + value / 100 % 100 * 60 + value % 100;
      seconds_ = seconds;
      return has_time_ = true;
    }
    if (count_ == 3 || digits.size() > 4 || digits.size() == 3) return false;
    if (count_ == 0) year_first_ = digits.size() == 4;
    numbers_[count_++] = value;
    return true;
  }

  bool read_word(const std::string& word) {
    constexpr double kHalfDay = 43200;
    if (word == "am" || word == "pm") {
      seconds_ = std::fmod(seconds_, kHalfDay) + (word == "pm" ? kHalfDay : 0);
      return has_time_;
    }
    if (const int month = month_named(word)) return std::exchange(month_, month) == 0;
    return is_one_of(word, "t z utc gmt st nd rd th at") ||
           is_one_of(word.substr(0, 3), "mon tue wed thu fri sat sun") ||
           (has_time_ && word.size() <= 4 && word.ends_with('t'));
  }

  void read_zone(std::string_view& text) {
    const int sign = text.front() == '-' ? -1 : 1;
    text.remove_prefix(1);
    std::string digits(take_while(text, [](char c) { return is_digit(c) || c == ':'; }));
    std::erase(digits, ':');
    const int offset = value_of_digits(digits.substr(0, 4)) * (digits.size() <= 2 ? 100 : 1);
    const int minutes = offset / 100 * 60 + offset % 100;
    seconds_ -= 60.0 * sign * minutes;
  }

  std::array<int, 3> numbers_{};
  int count_ = 0;
  int month_ = 0;
  bool year_first_ = false;
  bool has_time_ = false;
  double seconds_ = 0;
};

}  // namespace

std::optional<Date> parse_date(std::string_view text) {
  constexpr size_t kLongest = 80;
  DateParts parts;
  if (text.size() > kLongest || !parts.read(text)) return std::nullopt;
  const Date date = parts.date();
  if (std::isnan(date.month_first) && std::isnan(date.day_first)) return std::nullopt;
  return date;
}

}  // namespace batteryrul::io
