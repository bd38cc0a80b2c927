#include "delimiter.h"

#include <algorithm>
#include <array>
#include <map>
#include <vector>

#include "batteryrul/io/names.h"
#include "batteryrul/io/numbers.h"

namespace batteryrul::io {
namespace {

/// In the order that settles a tie.
constexpr std::string_view kCandidates = "\t;|,";
constexpr size_t kComma = 3;
constexpr size_t kSampledLines = 1200;

/// The candidates that stand outside quotes in one line.
struct LineCensus {
  std::string_view text;
  std::array<int, kCandidates.size()> counts{};
  /// Whether each comma has a digit on both sides, as a decimal mark has.
  bool commas_in_numbers = true;
};

LineCensus take_census(std::string_view line) {
  line = without_outer_quotes(line);
  // Arbin starts each row with a tab, to keep spreadsheets from reformatting its date.
  if (line.starts_with('\t') && line.find('\t', 1) == std::string_view::npos &&
      std::ranges::count(line, ',') > 1)
    line.remove_prefix(1);
  LineCensus census{.text = trimmed(line)};
  bool quoted = false;
  for (size_t i = 0; i < line.size(); ++i) {
    const char c = line[i];
    if (is_digit(c)) continue;
    if (c == '"') quoted = !quoted;
    if (quoted || (c != ',' && c != '\t' && c != ';' && c != '|')) continue;
    const char before = i > 0 ? line[i - 1] : ' ';
    const char after = i + 1 < line.size() ? line[i + 1] : '\0';
    // Arbin and Neware pad fields with tabs, to keep spreadsheets from reformatting them.
    if (c == '\t' && (before == ',' || before == ';' || after == ',' || after == ';')) continue;
    if (c == ',' && !(is_digit(before) && is_digit(after))) census.commas_in_numbers = false;
    ++census.counts[kCandidates.find(c)];
  }
  return census;
}

std::vector<LineCensus> census_of_lines(std::string_view sample) {
  std::vector<LineCensus> lines;
  while (!sample.empty() && lines.size() < kSampledLines) {
    const size_t end =
        std::find_if(sample.begin(), sample.end(), [](char c) { return c == '\n' || c == '\r'; }) -
        sample.begin();
    const std::string_view line = sample.substr(0, end);
    sample.remove_prefix(std::min(end + 1, sample.size()));
    if (!trimmed(line).empty()) lines.push_back(take_census(line));
  }
  return lines;
}

/// How many lines agree on the count of a candidate. The header tips the balance to the true one.
size_t agreement(const std::vector<LineCensus>& lines, size_t candidate) {
  std::map<int, size_t> lines_by_count;
  size_t most = 0;
  for (const LineCensus& line : lines) {
    if (line.counts[candidate] > 0) most = std::max(most, ++lines_by_count[line.counts[candidate]]);
  }
  return most;
}

/// "1,35" above "1,34" is a column of decimals, not a cycle that repeats.
bool is_column_of_decimals(const std::vector<LineCensus>& lines) {
  size_t repeats = 0;
  size_t numbers = 0;
  std::string_view former;
  for (const LineCensus& line : lines) {
    if (line.counts[kComma] == 0) continue;
    if (line.counts[kComma] > 1 || !line.commas_in_numbers ||
        line.text.find_first_not_of("0123456789,eE+-") != std::string_view::npos) {
      return false;
    }
    const std::string_view whole_part = line.text.substr(0, line.text.find(','));
    repeats += whole_part == former ? 1 : 0;
    former = whole_part;
    ++numbers;
  }
  return 2 * repeats >= numbers;
}

}  // namespace

std::string_view without_outer_quotes(std::string_view line) {
  if (!line.starts_with('"') || line.find('"', 1) != line.size() - 1) return line;
  const std::string_view inside = line.substr(1, line.size() - 2);
  // "1,35" and "1,234.5" may be lone numbers.
  const bool is_row = inside.find_first_of(kCandidates) != std::string_view::npos &&
                      !parse_number(inside, ',') && !parse_number(inside, '.');
  return is_row ? inside : line;
}

char detect_delimiter(std::string_view sample) {
  const std::vector<LineCensus> lines = census_of_lines(sample);
  if (lines.empty()) return ',';
  const std::string_view first = lines.front().text;
  if (lower_case(first).starts_with("sep=") && first.size() == 5 &&
      kCandidates.find(first[4]) != std::string_view::npos) {
    return first[4];
  }
  // Titles and settings come first, so only the lines that start with a number are sure to be rows.
  const auto is_row = [](const LineCensus& line) {
    return !line.text.empty() && is_digit(line.text.front());
  };
  const auto rows = std::count_if(lines.begin(), lines.end(), is_row);
  const auto in_most_rows = [&](auto holds) {
    return 2 * std::count_if(lines.begin(), lines.end(),
                             [&](const LineCensus& line) { return is_row(line) && holds(line); }) >
           rows;
  };
  size_t best = 0;
  for (size_t candidate = 0; candidate < kCandidates.size(); ++candidate) {
    if (candidate != kComma && in_most_rows([&](const LineCensus& line) {
          return line.counts[candidate] > 0 && line.commas_in_numbers;
        })) {
      return kCandidates[candidate];
    }
    if (agreement(lines, candidate) > agreement(lines, best)) best = candidate;
  }
  const auto has_only_blanks = [](const LineCensus& line) {
    return line.counts[kComma] == 0 && line.text.find(' ') != std::string_view::npos;
  };
  if (in_most_rows(has_only_blanks)) return ' ';
  if (agreement(lines, best) == 0) return has_only_blanks(lines.back()) && rows == 0 ? ' ' : ',';
  return best == kComma && is_column_of_decimals(lines) ? ';' : kCandidates[best];
}

}  // namespace batteryrul::io
