#include "status.h"

#include <algorithm>

#include "batteryrul/core/error.h"
#include "batteryrul/io/names.h"
#include "batteryrul/io/numbers.h"
#include "condition_values.h"
#include "roles.h"

namespace batteryrul::data {
namespace {

using Kind = Ending::Kind;

constexpr std::string_view kFailedWords =
    "failed vented shorted leaked swollen ruptured burnt dead died spent eol end_of_life "
    "thermal_runaway fail failure short leak f";
constexpr std::string_view kStoppedWords =
    "removed stopped censored suspended withdrawn pulled terminated aborted finished completed "
    "complete done ended passed survived pass suspension s c";
constexpr std::string_view kRunningWords =
    "running active ongoing in_progress on_test in_test testing cycling alive ok paused started "
    "planned queued pending scheduled not_started";
constexpr std::string_view kFailureHeaders =
    "failed failure fail dead died death event vented reached";
constexpr std::string_view kRemovalHeaders =
    "censored censor removed removal stopped suspended survived";
constexpr std::string_view kLifeWords = "life lifetime eol";
constexpr std::string_view kAgeWords =
    "age at after cycle cycles efc time hours days weeks months years km miles";

/// By the whole text or else its first word, so that "failed (vented)" is known.
std::optional<Kind> kind_named(const std::string& text) {
  const std::string whole = io::snake_case(text);
  for (const std::string& word : {whole, whole.substr(0, whole.find('_'))}) {
    if (io::is_one_of(word, kFailedWords)) return Kind::kFailed;
    if (io::is_one_of(word, kStoppedWords)) return Kind::kStopped;
    if (io::is_one_of(word, kRunningWords)) return Kind::kRunning;
  }
  return std::nullopt;
}

std::optional<bool> truth_of(const std::string& text) {
  const std::string word = io::lower_case(text);
  if (io::is_one_of(word, "1 1.0 yes y true t x")) return true;
  if (io::is_one_of(word, "0 0.0 no n false f")) return false;
  return std::nullopt;
}

bool is_blank(const std::string& text) {
  return io::is_missing_mark(text) || is_gap_or_label(text);
}

/// ">1200" is the age of a cell that has not failed.
std::optional<std::pair<double, std::string>> age_and_unit(const std::string& text) {
  return number_and_unit(text.substr(std::min(text.find_first_not_of("> "), text.size())));
}

/// From the likeliest to be the life.
int rank_of_age(const std::string& header) {
  return (has_word(header, kLifeWords) ? 0 : 2) + (unit_in(header).empty() ? 0 : 1);
}

/// The first few, as the rest are only other spellings.
std::string some_of(std::string_view words) {
  constexpr int kShown = 7;
  std::string shown;
  for (int blanks = 0; const char letter : words) {
    if (letter == ' ' && ++blanks == kShown) break;
    shown += letter == ' ' ? ", " : std::string(1, letter == '_' ? ' ' : letter);
  }
  return shown;
}

}  // namespace

std::string unit_in(const std::string& header) {
  for (const char* name : {"hours", "days", "weeks", "months", "years", "km", "miles"}) {
    if (has_word(header, name)) return name;
  }
  return has_word(header, "efc") ? "EFC" : "";
}

StatusColumns::StatusColumns(const CellSheet& sheet, Table table) : sheet_(sheet), table_(table) {
  for (size_t column = 0; column < sheet.header.size(); ++column) {
    const std::string& name = sheet.header[column];
    const auto holds_only = [&](const auto& is_fit) {
      return std::ranges::all_of(sheet.rows, [&](const CellSheet::Row& row) {
        return is_blank(row.texts[column]) || is_fit(row.texts[column]).has_value();
      });
    };
    if (has_word(name, "date criterion threshold expected target planned spec")) continue;
    const bool of_failures =
        has_word(name, kFailureHeaders) ||
        (table == Table::kOfConditions && has_word(name, "eol") && has_word(name, kAgeWords));
    if (has_word(name, "mode cause reason") && name != "end_reason") {
      if (of_failures) failure_modes_.push_back(column);
    } else if (of_failures || has_word(name, kRemovalHeaders)) {
      const bool are_ages =
          has_word(name, kAgeWords) || (holds_only(number_and_unit) && !holds_only(truth_of));
      (!are_ages ? statuses_ : of_failures ? failure_ages_ : removal_ages_).push_back(column);
    } else if (has_word(name, "status outcome") ||
               (io::is_one_of(name, "state result end end_reason") && holds_only(kind_named))) {
      statuses_.push_back(column);
    } else if (table == Table::kOfLives && !has_word(name, "rest formation hold charge") &&
               (has_word(name, kAgeWords) || has_word(name, kLifeWords) || name == "duration") &&
               std::ranges::any_of(sheet.rows, [&](const CellSheet::Row& row) {
                 return age_and_unit(row.texts[column]).has_value();
               })) {
      ages_.push_back(column);
    }
  }
  std::ranges::stable_sort(ages_, {}, [&](size_t column) {
    return sheet.header[column] == sheet.age_header ? -1 : rank_of_age(sheet.header[column]);
  });
}

void StatusColumns::refuse_grouped_digits() const {
  constexpr size_t kGroup = 3;
  for (const std::vector<size_t>* columns : {&ages_, &failure_ages_, &removal_ages_}) {
    if (columns->empty()) continue;
    const CellSheet::Row* doubtful = nullptr;
    bool has_hundreds = false;
    bool is_settled = false;
    for (const CellSheet::Row& row : sheet_.rows) {
      const std::string& text = row.texts[columns->front()];
      const auto age = age_and_unit(text);
      if (!age) continue;
      const size_t mark = text.find_first_of(".,");
      const size_t end = std::min(text.find_first_not_of("0123456789", mark + 1), text.size());
      const bool may_group = mark != std::string::npos && end == mark + 1 + kGroup &&
                             age->first >= 1 && age->first < 100;
      if (may_group) doubtful = &row;
      has_hundreds |= mark == std::string::npos && age->first >= 100;
      is_settled |= !may_group && (mark != std::string::npos || age->first >= 1000);
    }
    if (doubtful == nullptr || is_settled) continue;
    const std::string& text = doubtful->texts[columns->front()];
    if (!has_hundreds && text.find(',') == std::string::npos) continue;
    throw InputError(sheet_.place, ":", doubtful->line, ": the age ", in_quotes(text),
                     " may count thousands or have decimals; write thousands without a separator");
  }
}

bool StatusColumns::has(size_t column) const {
  return std::ranges::any_of(
      std::array{&statuses_, &failure_ages_, &removal_ages_, &ages_, &failure_modes_},
      [&](const std::vector<size_t>* some) { return std::ranges::count(*some, column) > 0; });
}

std::string StatusColumns::age_header() const {
  for (const std::vector<size_t>* columns : {&ages_, &failure_ages_, &removal_ages_}) {
    if (!columns->empty()) return sheet_.header[columns->front()];
  }
  return "";
}

Ending StatusColumns::status_in(const CellSheet::Row& row, size_t column) const {
  const std::string& header = sheet_.header[column];
  const std::string& text = row.texts[column];
  const bool of_lives = table_ == Table::kOfLives;
  const bool of_removals = has_word(header, kRemovalHeaders);
  const bool asks = of_removals || has_word(header, kFailureHeaders);
  const std::optional<bool> truth = asks && is_blank(text) && of_lives ? false : truth_of(text);
  // Under "status", a table of lives has 1 for a failure, as R's survival package does.
  if (truth && (asks || (of_lives && io::is_digit(text.front())))) {
    if (*truth) return {of_removals ? Kind::kStopped : Kind::kFailed};
    return {of_removals && (of_lives || header.starts_with("censor")) ? Kind::kFailed
                                                                      : Kind::kUnknown};
  }
  if (is_blank(text)) return {};
  // A complete life is one that is not censored.
  if (of_lives && has_word(age_header(), kLifeWords) &&
      io::lower_case(text).starts_with("complete"))
    return {Kind::kFailed};
  const std::optional<Kind> kind = kind_named(text);
  if (!kind) {
    throw InputError(sheet_.place, ":", row.line, ": ", in_quotes(header), " holds ",
                     in_quotes(text), ", which is no known status. A life has ended with ",
                     some_of(kFailedWords), "; it is censored with ", some_of(kStoppedWords),
                     "; and it goes on with ", some_of(kRunningWords), ", planned or nothing");
  }
  // As in "vented at 340".
  const size_t at = std::min(text.find(" at "), text.find('@'));
  const size_t digit = at == std::string::npos ? at : text.find_first_of("0123456789", at);
  const auto age = digit == std::string::npos ? std::nullopt : number_and_unit(text.substr(digit));
  const bool is_age = age && io::is_one_of(age->second.empty() ? "cycles" : age->second, kAgeWords);
  return {*kind, is_age ? age->first : NAN, "marked as " + in_quotes(text)};
}

double StatusColumns::age_in(const CellSheet::Row& row, const std::vector<size_t>& columns) const {
  for (const size_t column : columns) {
    const std::string& text = row.texts[column];
    if (is_blank(text)) continue;
    const auto age = table_ == Table::kOfLives ? age_and_unit(text) : number_and_unit(text);
    if (age && age->first > 0 && std::isfinite(age->first) &&
        (age->second.empty() || io::is_one_of(io::lower_case(age->second), kAgeWords)))
      return age->first;
    throw InputError(sheet_.place, ":", row.line, ": ", in_quotes(sheet_.header[column]), " holds ",
                     in_quotes(text), ", which is no age above 0");
  }
  return NAN;
}

Ending StatusColumns::ending_of(const CellSheet::Row& row) const {
  Ending ending;
  for (const size_t column : statuses_) {
    const Ending own = status_in(row, column);
    if (own.kind != Kind::kUnknown && ending.kind != Kind::kFailed) ending = own;
  }
  for (const size_t column : failure_modes_) {
    const std::string& mode = row.texts[column];
    const bool tells = !is_blank(mode) && truth_of(mode).value_or(true) &&
                       kind_named(mode).value_or(Kind::kFailed) == Kind::kFailed;
    if (tells && ending.kind == Kind::kUnknown)
      ending = {Kind::kFailed, NAN, "marked as " + in_quotes(mode)};
  }
  if (const double age = age_in(row, failure_ages_); !std::isnan(age)) {
    // A column of "cycles to failure" also holds the ages of the cells that are marked as censored.
    const bool is_censored =
        table_ == Table::kOfLives && !statuses_.empty() && ending.kind != Kind::kFailed;
    if (ending.kind != Kind::kStopped && !is_censored) ending.kind = Kind::kFailed;
    ending.age = age;
  } else if (const double removed = age_in(row, removal_ages_); !std::isnan(removed)) {
    if (ending.kind != Kind::kFailed) ending.kind = Kind::kStopped;
    ending.age = removed;
  }
  if (table_ == Table::kOfLives) {
    if (std::isnan(ending.age) && !ages_.empty()) ending.age = age_in(row, {ages_.front()});
    for (const std::vector<size_t>* columns : {&ages_, &failure_ages_}) {
      if (!columns->empty() && row.texts[columns->front()].starts_with('>'))
        ending.kind = Kind::kStopped;
    }
    if (ending.kind == Kind::kUnknown && !std::isnan(ending.age))
      ending.kind = marks_failures() ? Kind::kStopped : Kind::kFailed;
  } else if (ending.reason.empty() && ending.kind != Kind::kUnknown) {
    ending.reason = ending.kind == Kind::kFailed ? "marked as failed" : "marked as stopped";
  }
  return ending;
}

}  // namespace batteryrul::data
