#include "column_map.h"

#include <algorithm>
#include <map>

#include "batteryrul/core/text.h"
#include "batteryrul/io/names.h"

namespace batteryrul::data {
namespace {

std::vector<std::string> words_of_header(std::string_view header) {
  std::vector<std::string> words = split_words(io::snake_case(header), '_');
  if (header.find('%') != std::string_view::npos) words.emplace_back("percent");
  return words;
}

/// One thing that a header can mean.
struct Sense {
  Meaning meaning;
  size_t rank;
  const Unit* unit;
  bool is_doubtful;
};

/// Whatever names a capacity names one per gram or per area, before such a unit.
std::vector<std::string> spellings_with_derived(const Spellings& entry) {
  std::vector<std::string> words = split_words(entry.headers, ' ');
  if (entry.meaning != Meaning::kSpecificCapacity) return words;
  for (const std::string& word : split_words(spellings_of(Meaning::kCapacity).headers, ' '))
    words.push_back(word.ends_with('*') ? word : word + "*");
  return words;
}

/// "Reversible specific capacity (mAh/g of NMC)" is "capacity mah g".
void trim_per_mass(std::vector<std::string>& words) {
  const auto unit = std::ranges::adjacent_find(words, [](const auto& a, const auto& b) {
    return io::is_one_of(a, "mah ah uah") && (b.starts_with('g') || b.starts_with("cm"));
  });
  if (unit == words.end()) return;
  unit[1] = unit[1].starts_with('g') ? "g" : "cm2";
  words.erase(unit + 2, words.end());
  std::erase_if(words, [](const std::string& word) {
    return io::is_one_of(word, "specific spec sp areal area gravimetric mass reversible");
  });
}

using Lexicon = std::multimap<std::string, Sense, std::less<>>;

/// Every spelling, alone and before each of its units.
const Lexicon& lexicon() {
  static const Lexicon made = [] {
    Lexicon all;
    for (const Spellings& entry : kSpellings) {
      size_t rank = 0;
      for (std::string word : spellings_with_derived(entry)) {
        const char mark = word.back();
        if (mark == '*' || mark == '?') word.pop_back();
        // A header such as "mAmp-hr" is its own unit.
        const Unit* own =
            entry.dimension == Dimension::kClock ? nullptr : find_unit(entry.dimension, word);
        if (mark != '*') all.emplace(word, Sense{entry.meaning, rank, own, mark == '?'});
        for (const Unit& unit : kUnits) {
          if (unit.dimension != entry.dimension) continue;
          for (const std::string& ending : split_words(unit.spellings, ' ')) {
            all.emplace(word + ending, Sense{entry.meaning, rank, &unit, false});
          }
        }
        ++rank;
      }
    }
    return all;
  }();
  return made;
}

std::vector<Sense> senses_of(const std::string& header) {
  // A looser sense never beats an exact one.
  constexpr size_t kLoose = 1000;
  std::vector<Sense> senses;
  const auto look_up = [&](const std::string& key, size_t penalty, bool only_temperature) {
    for (auto [it, end] = lexicon().equal_range(key); it != end; ++it) {
      if (only_temperature && it->second.meaning != Meaning::kTemperature) continue;
      senses.push_back(it->second);
      senses.back().rank += penalty;
    }
    return !senses.empty();
  };
  std::vector<std::string> words = words_of_header(header);
  if (look_up(join(words, ""), 0, false)) return senses;
  std::erase_if(words, [](const std::string& word) {
    return io::is_one_of(word, "measured meas battery batt cell terminal actual in");
  });
  trim_per_mass(words);
  std::string key = join(words, "");
  if (look_up(key, kLoose, false)) {
    // "cell_type" is no state, and "cell_id_2" no cell.
    std::erase_if(senses, [](const Sense& sense) { return sense.is_doubtful; });
    return senses;
  }
  // Thermocouples are numbered.
  std::erase_if(key, io::is_digit);
  look_up(key, kLoose, true);
  return senses;
}

/// The files of a set repeat their headers.
const std::vector<Sense>& remembered_senses_of(const std::string& header) {
  constexpr size_t kMostRemembered = 1000;
  // Each row of complex numbers is tried as a header.
  static const std::vector<Sense> kNone;
  if (header.starts_with('(') && header.ends_with("j)")) return kNone;
  thread_local std::map<std::string, std::vector<Sense>> known;
  if (const auto found = known.find(header); found != known.end()) return found->second;
  if (known.size() == kMostRemembered) known.clear();
  return known[header] = senses_of(header);
}

std::optional<size_t> column_named(const std::vector<std::string>& headers,
                                   const std::string& name) {
  auto found = std::find(headers.begin(), headers.end(), name);
  if (const std::string wanted = io::snake_case(name); found == headers.end() && !wanted.empty()) {
    found = std::find_if(headers.begin(), headers.end(), [&](const std::string& header) {
      return io::snake_case(header) == wanted;
    });
  }
  if (found == headers.end()) return std::nullopt;
  return found - headers.begin();
}

}  // namespace

std::vector<std::string> split_words(std::string_view text, char separator) {
  std::vector<std::string> words;
  while (!text.empty()) {
    words.emplace_back(text.substr(0, text.find(separator)));
    text.remove_prefix(std::min(text.size(), words.back().size() + 1));
  }
  return words;
}

const Spellings& spellings_of(Meaning meaning) {
  return kSpellings[static_cast<size_t>(meaning)];
}

const Unit* find_unit(Dimension dimension, std::string_view text) {
  const std::string key = join(words_of_header(text), "");
  const auto* found = std::find_if(kUnits.begin(), kUnits.end(), [&](const Unit& unit) {
    return unit.dimension == dimension && io::is_one_of(key, unit.spellings);
  });
  return found == kUnits.end() ? nullptr : found;
}

const Unit* unit_at_end(Dimension dimension, const std::string& header) {
  std::vector<std::string> words = words_of_header(header);
  for (; !words.empty(); words.erase(words.begin())) {
    if (const Unit* unit = find_unit(dimension, join(words, ""))) return unit;
  }
  return nullptr;
}

bool is_any_unit(std::string_view text) {
  const std::string key = join(words_of_header(text), "");
  return std::ranges::any_of(kUnits,
                             [&](const Unit& unit) { return io::is_one_of(key, unit.spellings); });
}

ColumnMap::ColumnMap(const std::vector<std::string>& headers, const ReadOptions& options) {
  std::array<size_t, kSpellings.size()> ranks{};
  for (size_t column = 0; column < headers.size(); ++column) {
    for (const Sense& sense : remembered_senses_of(headers[column])) {
      std::optional<Match>& match = (*this)[sense.meaning];
      size_t& rank = ranks[static_cast<size_t>(sense.meaning)];
      if (!match || sense.rank < rank) {
        match = Match{column, sense.unit, sense.is_doubtful};
        rank = sense.rank;
      } else if (column != match->column &&
                 words_of_header(headers[column]) == words_of_header(headers[match->column])) {
        match->twin = column;
      }
    }
  }
  for (const Spellings& spellings : kSpellings) apply(spellings, headers, options);
}

void ColumnMap::apply(const Spellings& spellings, const std::vector<std::string>& headers,
                      const ReadOptions& options) {
  const std::string name(spellings.name);
  std::optional<Match>& match = (*this)[spellings.meaning];
  if (const auto given = options.columns.find(name); given != options.columns.end()) {
    if (given->second == "none") {
      // An age that is not wanted as such is a column like any other.
      if (match && spellings.meaning != Meaning::kAge) set_aside_.push_back(match->column);
      match.reset();
    } else if (const std::optional<size_t> column = column_named(headers, given->second)) {
      for (std::optional<Match>& other : matches_) {
        if (other && other->column == *column) other.reset();
      }
      match = Match{*column, unit_at_end(spellings.dimension, headers[*column])};
      named_.push_back(name);
    }
  }
  if (const auto given = options.units.find(name); given != options.units.end() && match) {
    match->unit = find_unit(spellings.dimension, given->second);
  }
}

int ColumnMap::size() const {
  return static_cast<int>(std::count_if(matches_.begin(), matches_.end(),
                                        [](const auto& match) { return match.has_value(); }));
}

void check_named_columns(const Options& options, const ReadOptions& read) {
  std::vector<std::string> names;
  names.reserve(kSpellings.size());
  for (const Spellings& spellings : kSpellings) names.emplace_back(spellings.name);
  const auto spellings_named = [&](const std::string& key, const std::string& name) {
    const auto found = std::find(names.begin(), names.end(), name);
    if (found == names.end()) {
      options.reject(key + "." + name,
                     concat("is not a meaning; did you mean ", nearest(name, names),
                            "? The meanings are ", join(names)));
    }
    return kSpellings[found - names.begin()];
  };
  for (const auto& entry : read.columns) spellings_named("columns", entry.first);
  for (const auto& [name, given] : read.units) {
    const Dimension dimension = spellings_named("units", name).dimension;
    if (find_unit(dimension, given)) continue;
    std::vector<std::string> known;
    for (const Unit& unit : kUnits) {
      if (unit.dimension == dimension) known.emplace_back(unit.shown);
    }
    options.reject("units." + name,
                   concat("cannot be ", in_quotes(given), "; ",
                          known.empty() ? "it has no unit" : "the units are ", join(known)));
  }
}

}  // namespace batteryrul::data
