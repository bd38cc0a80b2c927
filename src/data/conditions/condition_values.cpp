#include "condition_values.h"

#include <algorithm>
#include <functional>
#include <map>

#include "batteryrul/core/text.h"
#include "batteryrul/io/names.h"
#include "batteryrul/io/numbers.h"

namespace batteryrul::data {
namespace {

/// "°C", "deg C" and "c" are one unit.
std::string loose_unit(const std::string& unit) {
  std::string letters = io::lower_case(unit);
  if (letters.starts_with("deg")) letters.erase(0, letters.find_first_not_of("degrs"));
  std::erase_if(letters, [](char c) { return std::isalnum(static_cast<unsigned char>(c)) == 0; });
  return letters;
}

/// "C/2", "2C/3" or "1/3C".
std::optional<double> fractional_c_rate(std::string text) {
  text = io::lower_case(text);
  std::erase(text, ' ');
  if (std::erase(text, 'c') != 1) return std::nullopt;
  std::ranges::replace(text, ',', '.');
  const size_t slash = text.find('/');
  double above = 1;
  double below = 0;
  if (slash == std::string::npos || !io::parse_plain_number(text.substr(slash + 1), '.', below) ||
      (slash > 0 && !io::parse_plain_number(text.substr(0, slash), '.', above)) || !(below > 0))
    return std::nullopt;
  // So that C/3 is the 0.333C of another row.
  return std::stod(rounded_text(above / below, 3));
}

/// By the first spelling of each.
void unify_labels(const std::vector<Condition*>& column) {
  std::map<std::string, std::string> spellings;
  for (Condition* each : column)
    each->text = spellings.emplace(io::lower_case(each->text), each->text).first->second;
}

}  // namespace

std::optional<std::pair<double, std::string>> number_and_unit(std::string text) {
  if (text.starts_with("−")) text.replace(0, std::string_view("−").size(), "-");
  double number = 0;
  if (io::parse_plain_number(text, '.', number)) return {{number, ""}};
  if (const std::optional<double> rate = fractional_c_rate(text)) return {{*rate, "C"}};
  const size_t end = std::min(text.find_first_not_of("+-0123456789.,"), text.size());
  std::string digits = text.substr(0, end);
  std::ranges::replace(digits, ',', '.');
  if (!io::parse_plain_number(digits, '.', number)) return std::nullopt;
  return {{number, std::string(io::trimmed(std::string_view(text).substr(end)))}};
}

bool is_gap_or_label(std::string_view text) {
  return text == "Na" || io::is_one_of(io::lower_case(text), "none nil");
}

std::set<std::string> unify_values(const std::vector<Condition*>& column) {
  std::vector<double> numbers;
  std::set<std::string> units;
  for (const Condition* each : column) {
    const auto read = number_and_unit(each->text);
    numbers.push_back(read && std::isfinite(read->first) ? read->first : NAN);
    if (!read) continue;
    const bool is_fahrenheit =
        loose_unit(read->second) == "f" && read->second != "F" && !each->name.ends_with("_f");
    if (is_fahrenheit) numbers.back() = std::round((read->first - 32) / 0.18) / 10;
    units.insert(is_fahrenheit ? "c" : loose_unit(read->second));
  }
  units.erase("");
  const auto count =
      std::ranges::count_if(numbers, [](double number) { return !std::isnan(number); });
  const auto sure = std::ranges::count_if(column, std::not_fn(is_gap_or_label), &Condition::text);
  if (is_label(column.front()->name) || 2 * count <= sure || units.size() > 1 ||
      (!units.empty() && std::ranges::any_of(*units.begin(), io::is_digit))) {
    unify_labels(column);
    return {};
  }
  std::set<std::string> others;
  for (size_t i = 0; i < column.size(); ++i) {
    if (std::isnan(numbers[i])) others.insert(in_quotes(column[i]->text));
    *column[i] = {column[i]->name, std::isnan(numbers[i]) ? "" : exact_text(numbers[i]),
                  numbers[i]};
  }
  return others;
}

}  // namespace batteryrul::data
