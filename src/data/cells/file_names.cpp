#include "file_names.h"

#include <algorithm>
#include <map>
#include <set>

#include "batteryrul/io/names.h"

namespace batteryrul::data {
namespace {

constexpr std::string_view kNameSeparators = "_- .()";

/// A run of digits or of other characters between separators.
struct Token {
  size_t begin;
  std::string_view text;
  bool is_number() const { return io::is_digit(text.front()); }
  size_t end() const { return begin + text.size(); }
};

std::vector<Token> tokens_of(std::string_view name) {
  std::vector<Token> tokens;
  for (size_t at = 0; (at = name.find_first_not_of(kNameSeparators, at)) != std::string::npos;) {
    size_t end = at;
    while (end < name.size() && kNameSeparators.find(name[end]) == std::string::npos &&
           io::is_digit(name[end]) == io::is_digit(name[at])) {
      ++end;
    }
    tokens.push_back({at, name.substr(at, end - at)});
    at = end;
  }
  return tokens;
}

std::string without_separators(std::string_view text) {
  text = text.substr(0, text.find_last_not_of(kNameSeparators) + 1);
  return std::string(text.substr(std::min(text.size(), text.find_first_not_of(kNameSeparators))));
}

/// The date that `count` numbers from token `first` spell, if they stand clear of the rest.
std::optional<io::Date> date_among(std::string_view name, const std::vector<Token>& tokens,
                                   size_t first, size_t count) {
  if (first + count > tokens.size()) return std::nullopt;
  const auto span = std::span(tokens).subspan(first, count);
  if (!std::all_of(span.begin(), span.end(),
                   [](const Token& token) { return token.is_number(); }) ||
      (first > 0 && tokens[first - 1].end() == span.front().begin) || span.back().text.size() < 2) {
    return std::nullopt;
  }
  return io::parse_date(name.substr(span.front().begin, span.back().end() - span.front().begin));
}

std::string last_parts(const std::vector<std::string>& parts, size_t count) {
  return join(
      {parts.end() - static_cast<std::ptrdiff_t>(std::min(count, parts.size())), parts.end()}, "/");
}

/// Cells of one folder are named alike, so that test1/cell42 goes with test1/cell41.
std::string family_of(const RawCell& raw) {
  const size_t own = raw.origin.label.empty() ? 1 : 2;
  const std::vector<std::string>& parts = raw.name_parts;
  return join(
      {parts.begin(), parts.end() - static_cast<std::ptrdiff_t>(std::min(own, parts.size()))}, "/");
}

/// a.csv and a.xlsx keep their endings.
void tell_twins_apart(std::vector<RawCell>& raw_cells) {
  std::map<std::vector<std::string>, int> counts;
  for (const RawCell& raw : raw_cells) ++counts[raw.name_parts];
  std::map<std::vector<std::string>, int> seen;
  for (RawCell& raw : raw_cells) {
    std::vector<std::string>& parts = raw.name_parts;
    if (counts[parts] == 1) continue;
    const std::string file = std::filesystem::path(raw.origin.place.path).filename();
    if (raw.origin.label.empty()) parts.pop_back();
    parts.insert(parts.end() - (raw.origin.label.empty() ? 0 : 1), file);
    if (const int copy = ++seen[parts]; copy > 1 || counts.contains(parts))
      parts.back() += concat("#", copy);
  }
}

}  // namespace

FileNameParts split_file_name(const std::string& name) {
  const std::vector<Token> tokens = tokens_of(name);
  const size_t count = tokens.size();
  if (count >= 2 && tokens.back().is_number() &&
      io::is_one_of(io::lower_case(tokens[count - 2].text),
                    "part pt wb week day month segment seg session chunk cycle cyc cont wk kw "
                    "woche export snapshot backup")) {
    return {.test = without_separators(name.substr(0, tokens[count - 2].begin)),
            .is_numbered_part = true};
  }
  // A browser numbers the downloads of one name.
  if (count >= 2 && tokens.back().is_number() &&
      name.ends_with(concat(" (", tokens.back().text, ")")))
    return {name.substr(0, tokens.back().begin - 2)};
  for (const size_t length : {4, 3, 2, 1}) {
    if (length > count) continue;
    if (const auto date = date_among(name, tokens, count - length, length)) {
      return {without_separators(name.substr(0, tokens[count - length].begin)), date};
    }
    const bool starts_with_year = tokens.front().text.size() >= 4;
    if (const auto date = date_among(name, tokens, 0, length); date && starts_with_year) {
      return {without_separators(name.substr(tokens[length - 1].end())), date};
    }
  }
  return {name};
}

std::string cell_name_of_file(const std::string& path) {
  std::string name = io::bare_name(path);
  for (const std::string_view ending : {"_timeseries_data", "_timeseries", "_cycle_data"}) {
    if (name.size() > ending.size() && name.ends_with(ending))
      name.resize(name.size() - ending.size());
  }
  return name;
}

std::string cell_mark(const std::string& name) {
  const std::string lower = io::lower_case(name);
  const std::vector<Token> tokens = tokens_of(lower);
  for (size_t i = 0; i < tokens.size(); ++i) {
    const std::string_view word = tokens[i].text;
    if (io::is_one_of(word, "cell battery bat batt b ch chan channel sample")) {
      if (i + 1 < tokens.size()) return concat(word, tokens[i + 1].text);
    } else if (word.starts_with("cell")) {
      return std::string(word);
    }
  }
  return "";
}

std::vector<std::string> folders_of(const std::string& path) {
  std::vector<std::string> folders;
  for (const auto& part :
       std::filesystem::absolute(path).lexically_normal().parent_path().relative_path()) {
    folders.push_back(io::bare_name(part.native()));
  }
  return folders;
}

std::vector<std::string> folders_of_test(std::vector<std::string> folders) {
  if (folders.empty()) return folders;
  folders.back() = split_file_name(folders.back()).test;
  if (folders.back().empty()) folders.pop_back();
  return folders;
}

void name_cells(std::vector<RawCell>& raw_cells) {
  for (RawCell& raw : raw_cells) {
    // A file may be named after its folder, and a cell after its file.
    std::vector<std::string>& parts = raw.name_parts;
    if (parts.size() > 1 && raw.origin.label.empty() && parts.back() == parts.end()[-2])
      parts.pop_back();
  }
  tell_twins_apart(raw_cells);
  std::map<std::string, size_t> depths;
  for (bool deepened = true; deepened;) {
    std::map<std::string, int> counts;
    for (RawCell& raw : raw_cells) {
      raw.cell.name = last_parts(raw.name_parts, 1 + depths[family_of(raw)]);
      ++counts[raw.cell.name];
    }
    std::set<std::string> clashing;
    for (const RawCell& raw : raw_cells) {
      const std::string family = family_of(raw);
      if (counts[raw.cell.name] > 1 && 1 + depths[family] < raw.name_parts.size())
        clashing.insert(family);
    }
    for (const std::string& family : clashing) ++depths[family];
    deepened = !clashing.empty();
  }
}

}  // namespace batteryrul::data
