#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "batteryrul/core/json.h"

namespace batteryrul {

/// The closed interval that a number must lie in.
struct Bounds {
  double min = std::numeric_limits<double>::lowest();
  double max = std::numeric_limits<double>::max();
};

/// Reads one object of a config. Each read declares an option: it checks the value, and records
/// it, or the default, in resolved(). What nothing has read by finish() is an unknown key.
/// A null value stands for the default.
class Options {
 public:
  /// `path` is the object's place in the config, such as "model"; empty for the whole.
  Options(const Json& given, std::string path);
  /// No values: every read gives its default.
  Options();
  Options(const Options&) = delete;
  Options& operator=(const Options&) = delete;
  ~Options();

  bool has(const std::string& key) const;
  /// Whether the value is a list, for options that take a number or names.
  bool has_list(const std::string& key) const;
  bool has_array(const std::string& key) const;

  bool flag(const std::string& key, bool fallback);
  int64_t integer(const std::string& key, int64_t fallback, Bounds bounds);
  double number(const std::string& key, double fallback, Bounds bounds);
  std::optional<double> optional_number(const std::string& key, Bounds bounds);
  std::string text(const std::string& key, const std::string& fallback);
  std::string choice(const std::string& key, const std::string& fallback,
                     const std::vector<std::string>& allowed);
  /// A list, or one value standing for a list of one.
  std::vector<std::string> texts(const std::string& key,
                                 const std::vector<std::string>& fallback = {});
  std::vector<double> numbers(const std::string& key, const std::vector<double>& fallback,
                              Bounds bounds);
  std::vector<int64_t> integers(const std::string& key, const std::vector<int64_t>& fallback,
                                Bounds bounds);
  /// An object with keys of the user's choosing and text values.
  std::map<std::string, std::string> text_map(const std::string& key);

  /// The value as it was given, for the caller to check. Null if there is none.
  Json raw(const std::string& key);

  /// A choice among names, each standing for a value. The first is the default.
  template <typename T>
  T choice(const std::string& key, const std::vector<std::pair<std::string, T>>& named) {
    std::vector<std::string> names;
    names.reserve(named.size());
    for (const auto& entry : named) names.push_back(entry.first);
    const std::string chosen = choice(key, names.front(), names);
    size_t index = 0;
    while (names[index] != chosen) ++index;
    return named[index].second;
  }

  /// Reads the nested object `key` with `read`, and finishes it.
  void section(const std::string& key, const std::function<void(Options&)>& read);

  /// Takes every key that has not been read as it was given.
  void take_the_rest();

  /// Throws an InputError of the form "<path>.<key> <problem>".
  [[noreturn]] void reject(const std::string& key, const std::string& problem) const;

  /// Rejects the first key that nothing read, naming the nearest known one.
  void finish() const;

  const Json& resolved() const { return *resolved_; }

 private:
  const Json* find(const std::string& key) const;
  template <typename T, typename Check>
  std::vector<T> list(const std::string& key, const std::vector<T>& fallback, Check check);
  std::string name_of(const std::string& key) const;
  double checked_number(const std::string& key, const Json& value, Bounds bounds) const;
  int64_t checked_integer(const std::string& key, const Json& value, Bounds bounds) const;
  std::string checked_text(const std::string& key, const Json& value) const;

  std::unique_ptr<const Json> given_;
  std::unique_ptr<Json> resolved_;
  std::string path_;
};

}  // namespace batteryrul
