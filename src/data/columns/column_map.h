#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "batteryrul/data/read_options.h"
#include "spellings.h"

namespace batteryrul::data {

/// The column that holds a meaning.
struct Match {
  size_t column = 0;
  /// Null if neither the header nor the user names one.
  const Unit* unit = nullptr;
  /// The header alone is weak evidence.
  bool is_doubtful = false;
  /// Another column with the same header, which is a problem only if this one is used.
  std::optional<size_t> twin;

  [[gnu::always_inline]] double convert(double value) const {
    if (!unit) return value;
    // Dividing by 1000 gives the double nearest to the decimal; multiplying by 0.001 may not.
    return (unit->scale < 1 ? value / (1 / unit->scale) : value * unit->scale) + unit->offset;
  }
};

/// What the headers of a table mean.
class ColumnMap {
 public:
  ColumnMap() = default;
  ColumnMap(const std::vector<std::string>& headers, const ReadOptions& options);

  const std::optional<Match>& operator[](Meaning meaning) const {
    return matches_[static_cast<size_t>(meaning)];
  }
  std::optional<Match>& operator[](Meaning meaning) {
    return matches_[static_cast<size_t>(meaning)];
  }

  /// How many meanings were found.
  int size() const;
  /// Columns that would have had a meaning, had the user not said "none".
  const std::vector<size_t>& set_aside() const { return set_aside_; }
  /// The meanings whose column the user named, and that were found under that name.
  const std::vector<std::string>& named() const { return named_; }

 private:
  void apply(const Spellings& spellings, const std::vector<std::string>& headers,
             const ReadOptions& options);

  std::array<std::optional<Match>, kSpellings.size()> matches_;
  std::vector<size_t> set_aside_;
  std::vector<std::string> named_;
};

std::vector<std::string> split_words(std::string_view text, char separator);

const Spellings& spellings_of(Meaning meaning);

/// Null if `text` is no unit of that dimension.
const Unit* find_unit(Dimension dimension, std::string_view text);
/// The unit that the last words of a header spell, the more of them the better.
const Unit* unit_at_end(Dimension dimension, const std::string& header);
bool is_any_unit(std::string_view text);

/// Rejects an unknown meaning or unit in the options "columns" and "units".
void check_named_columns(const Options& options, const ReadOptions& read);

}  // namespace batteryrul::data
