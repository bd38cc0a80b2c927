#include "layout.h"

#include <algorithm>

#include "batteryrul/io/names.h"

namespace batteryrul::data {

std::optional<Match> TableContext::use(Meaning meaning, const std::string& name) {
  const std::optional<Match>& match = preview.columns[meaning];
  if (!match) return std::nullopt;
  if (match->twin && preview.headers[*match->twin] != preview.headers[match->column]) {
    const std::string_view name = spellings_of(meaning).name;
    throw InputError(preview.place.shown(), ": it is ambiguous whether ",
                     in_quotes(preview.headers[match->column]), " or ",
                     in_quotes(preview.headers[*match->twin]), " holds the ", name,
                     "; choose one, as in --column ", name, "=",
                     shell_word(preview.headers[match->column]));
  }
  if (match->twin) {
    throw InputError(
        preview.place.shown(), ": columns ", match->column + 1, " and ", *match->twin + 1,
        " are both headed ", in_quotes(preview.headers[match->column]),
        ", so it is ambiguous which holds the ", spellings_of(meaning).name, "; rename one");
  }
  const Dimension dimension = spellings_of(meaning).dimension;
  const auto* own = std::find_if(kUnits.begin(), kUnits.end(), [&](const Unit& unit) {
    return unit.dimension == dimension && unit.scale == 1;
  });
  const bool is_assumed = own != kUnits.end() && dimension != Dimension::kAge &&
                          dimension != Dimension::kClock && dimension != Dimension::kCycles &&
                          dimension != Dimension::kShare;
  uses[match->column] = match->unit  ? concat(name, ", read in ", match->unit->shown)
                        : is_assumed ? concat(name, ", taken to be in ", own->shown)
                                     : name;
  return match;
}

Direction direction_named(std::string_view state) {
  const std::string word = io::snake_case(state);
  const auto holds = [&](std::initializer_list<const char*> parts) {
    return std::any_of(parts.begin(), parts.end(),
                       [&](const char* part) { return word.find(part) != std::string::npos; });
  };
  // Each word for a discharge has a word for a charge in it.
  if (io::is_one_of(word,
                    "d dc dis dch ela dsg d_cc d_cv d_cccv d_cp d_cr d_rate cc_d ccd cc_dc") ||
      holds({"dchg", "disch", "dsch", "entlad", "décharge", "descarga", "放电"})) {
    return Direction::kDischarge;
  }
  if (io::is_one_of(word, "c ch cha lad c_cc c_cv c_cccv c_rate cc_c ccc") ||
      holds({"chg", "charg", "chrg", "laden", "ladung", "carga", "充电"})) {
    return Direction::kCharge;
  }
  const bool rests = io::is_one_of(word, "r rest resting pause pau idle ocv relax ruhe 搁置 静置");
  return rests ? Direction::kRest : Direction::kUnknown;
}

std::optional<Match> TableContext::use_if_readable(Meaning meaning, const std::string& name) {
  std::optional<Match>& match = preview.columns[meaning];
  if (!match) return std::nullopt;
  // Of several thermocouples under one header, the first will do.
  match->twin.reset();
  fields.make_optional(match->column);
  return use(meaning, name);
}

bool names_a_total(std::string_view text) {
  const std::string name = io::snake_case(text);
  return io::is_one_of(name, "total totals subtotal sum mean average avg summe gesamt 合计 总计") ||
         name.ends_with("_total");
}

void refuse_unitless(const TableContext& table, const io::Row& row, Meaning meaning) {
  const char* unit = meaning == Meaning::kCapacity  ? "Ah"
                     : meaning == Meaning::kCurrent ? "A"
                                                    : "V";
  const std::string flag = concat("--unit ", spellings_of(meaning).name, "=");
  table.fields.reject(row, table.preview.columns[meaning]->column,
                      concat("which is ambiguous without a unit; settle it with ", flag, "m", unit,
                             " or ", flag, unit));
}

size_t LabelIndex::of(const TableContext& table, const io::Row& row) {
  const std::optional<Match>& cell = table.preview.columns[Meaning::kCell];
  if (!cell) return 0;
  const std::string_view text = field_at(row, cell->column).text;
  if (text == last_text_ && !labels_.empty()) return last_;
  last_text_ = text;
  // A column that may not be the cell's at all, such as an unused barcode, may be empty.
  std::string label(text.empty() && cell->is_doubtful ? text
                                                      : table.fields.label(row, cell->column));
  // Names that are pasted from a page have blanks that only look like the others.
  for (const std::string_view blank : {"\u00a0", "\u202f", "\u2009"}) {
    for (size_t at = 0; (at = label.find(blank, at)) != std::string::npos;)
      label.replace(at, blank.size(), " ");
  }
  const auto [entry, is_new] = indexes_.emplace(label, labels_.size());
  if (is_new) labels_.emplace_back(label);
  return last_ = entry->second;
}

std::string LabelIndex::label(const TableContext& table, size_t index) const {
  const std::optional<Match>& cell = table.preview.columns[Meaning::kCell];
  // A file's name says more than the one channel number in it.
  const bool is_lone_number = labels_.size() == 1 && looks_like_number(labels_.front());
  return !cell || (cell->is_doubtful && is_lone_number) ? "" : labels_[index];
}

}  // namespace batteryrul::data
