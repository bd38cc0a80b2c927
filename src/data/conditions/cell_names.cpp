#include "cell_names.h"

#include <climits>
#include <map>

#include "batteryrul/io/names.h"
#include "batteryrul/io/walk.h"

namespace batteryrul::data {
namespace {

/// Its letters and digits, without the zeros that lead a number.
std::string loose_name(std::string_view name) {
  std::string loose;
  bool in_number = false;
  for (size_t i = 0; i < name.size(); ++i) {
    const auto letter = static_cast<unsigned char>(name[i]);
    const bool is_digit = io::is_digit(name[i]);
    if (letter == '0' && !in_number && i + 1 < name.size() && io::is_digit(name[i + 1])) continue;
    // 1-12 is not 11-2.
    if (is_digit && !in_number) loose += ' ';
    if (letter > SCHAR_MAX || std::isalnum(letter) != 0)
      loose += static_cast<char>(std::tolower(letter));
    in_number = is_digit;
  }
  return loose;
}

std::string loose_base_name(std::string_view name) {
  if (name.ends_with(".0")) name.remove_suffix(2);
  return loose_name(io::is_named_as_data(name) ? io::bare_name(name)
                                               : name.substr(name.find_last_of("/\\") + 1));
}

}  // namespace

std::vector<std::optional<size_t>> match_names(std::span<const std::string> names,
                                               std::span<const std::string> listed,
                                               const std::filesystem::path& read_from) {
  std::vector<std::optional<size_t>> found(names.size());
  std::vector<bool> is_taken(listed.size());
  using Key = std::string (*)(std::string_view);
  const Key exact = [](std::string_view name) { return std::string(name); };
  const std::string folder =
      (read_from / "").lexically_normal().parent_path().filename().string() + "/";
  for (const auto& [key, prefix] : {std::pair<Key, std::string>(exact, ""),
                                    {loose_name, ""},
                                    {loose_name, folder},
                                    {loose_base_name, ""}}) {
    std::map<std::string, std::pair<std::vector<size_t>, std::vector<size_t>>> alike;
    for (size_t row = 0; row < listed.size(); ++row) {
      if (!is_taken[row]) alike[key(listed[row])].first.push_back(row);
    }
    for (size_t i = 0; i < names.size(); ++i) {
      if (!found[i]) alike[key(prefix + names[i])].second.push_back(i);
    }
    for (const auto& [name, both] : alike) {
      if (both.first.size() != 1 || both.second.size() != 1) continue;
      found[both.second.front()] = both.first.front();
      is_taken[both.first.front()] = true;
    }
  }
  return found;
}

}  // namespace batteryrul::data
