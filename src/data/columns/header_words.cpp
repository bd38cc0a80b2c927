#include "header_words.h"

#include <algorithm>

#include "batteryrul/core/text.h"
#include "batteryrul/io/names.h"
#include "batteryrul/io/numbers.h"
#include "column_map.h"

namespace batteryrul::data {
namespace {

/// "DaysInStorage" has three.
std::vector<std::string> parted_words(const std::string& header) {
  std::string spaced;
  for (size_t i = 0; i < header.size(); ++i) {
    const auto is_small = [&](size_t at) {
      return at < header.size() && header[at] >= 'a' && header[at] <= 'z';
    };
    // Not in "kWh" or "mAh".
    if (i > 1 && is_small(i - 1) && header[i] >= 'A' && header[i] <= 'Z' && is_small(i + 2))
      spaced += ' ';
    spaced += header[i];
  }
  return split_words(io::snake_case(spaced), '_');
}

class Words {
 public:
  explicit Words(const std::string& header) : words_(parted_words(header)) {}

  bool has(std::string_view wanted) const {
    return std::ranges::any_of(words_, [&](auto& word) { return io::is_one_of(word, wanted); });
  }
  /// Stems also lie within compounds, and within text that has no blanks.
  bool has_stem(std::string_view stems) const {
    const std::string all = join(words_, "_");
    return std::ranges::any_of(split_words(stems, ' '),
                               [&](auto& stem) { return all.find(stem) != std::string::npos; });
  }
  const Unit* unit_of_age() const {
    const Unit* last = nullptr;
    for (const std::string& word : words_) {
      if (const Unit* unit = find_unit(Dimension::kAge, word)) last = unit;
    }
    return last;
  }

 private:
  std::vector<std::string> words_;
};

}  // namespace

std::optional<AgeHint> age_hint_of(const std::string& header) {
  const Words words(header);
  if (words.has_stem("capacit kapazit resist imped temperat volt life remain") &&
      !words.has_stem("throughput cumul"))
    return std::nullopt;
  const auto in = [](const char* unit, int rank) {
    return AgeHint{find_unit(Dimension::kAge, unit), rank};
  };
  if (words.has("efc efcs fec fecs fce eq eqv") || words.has_stem("equiv vollzykl äquiv 等效"))
    return in("efc", 1);
  if (const Unit* unit = words.unit_of_age()) {
    if (words.has("1000 x1000 000 k thousand thousands tsd") &&
        io::is_one_of(unit->shown, "km miles"))
      return in(unit->shown == "km" ? "kkm" : "kmi", 3);
    const bool is_throughput = unit->shown.ends_with('h');
    if (!is_throughput || words.has_stem("through thru cum total accum sum durchsatz umsatz 累计"))
      return AgeHint{unit, is_throughput ? 2 : 3};
    return std::nullopt;
  }
  if (words.has("s sec min ms") || words.has_stem("time duration dauer")) return std::nullopt;
  if (words.has_stem("cyc zykl cicl cykl икл 循环 循環 圈 サイクル 사이클") || words.has("n"))
    return AgeHint{nullptr, 0};
  if (words.has_stem("throughput")) return in("ah", 2);
  if (words.has_stem("odometer mileage kilomet 里程")) return in("km", 3);
  if (words.has_stem("天")) return in("days", 3);
  return std::nullopt;
}

std::optional<WordedAge> age_in_words(std::string_view text) {
  const std::string words = io::snake_case(text);
  if (io::is_one_of(words, "bol bot initial fresh new start begin beginning_of_life"))
    return WordedAge{0, nullptr};
  const size_t first = text.find_first_of("0123456789");
  if (first == std::string_view::npos) return std::nullopt;
  const size_t end = text.find_last_of("0123456789") + 1;
  const Unit* unit = find_unit(Dimension::kAge, concat(text.substr(0, first), text.substr(end)));
  const std::optional<io::Number> number = io::parse_number(text.substr(first, end - first), '.');
  if (!unit || !number || number->other_reading) return std::nullopt;
  return WordedAge{number->value * unit->scale, unit};
}

bool names_a_loss(const std::string& header) {
  const Words words(header);
  if (!words.has_stem("fade loss lost degrad decay drop change verlust perte 衰减 损失"))
    return false;
  return words.has_stem("capac kapazit 容量") ||
         words.has("cap q soh qloss qfade caploss capfade") ||
         (parted_words(header).size() == 1 && words.has("fade loss degradation 衰减率"));
}

QuantityName split_off_quantity(const std::string& name) {
  constexpr std::string_view kQuantities =
      "capacity capacities cap qd qc soh retention ce efficiency resistance ir dcir impedance "
      "temperature voltage energy thickness pressure";
  constexpr std::string_view kQualifiers =
      "discharge charge specific coulombic internal mean ah mah g wh ohm mohm";
  std::vector<std::string> quantity;
  std::vector<std::string> rest;
  bool has_quantity = false;
  for (const std::string& word : parted_words(name)) {
    has_quantity |= io::is_one_of(word, kQuantities);
    const bool is_of_it = io::is_one_of(word, kQuantities) || io::is_one_of(word, kQualifiers);
    (is_of_it ? quantity : rest).push_back(word == "capacities" ? "capacity" : word);
  }
  if (!has_quantity) return {"", io::snake_case(name)};
  return {join(quantity, "_"), join(rest, "_")};
}

}  // namespace batteryrul::data
