#pragma once

#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "batteryrul/data/cell.h"
#include "batteryrul/io/walk.h"

namespace batteryrul::data {

inline constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

/// From one cycle to the next, wear and rests move capacity by less than this share.
inline constexpr double kStepShare = 0.07;

/// The rating of the cells of a public set, for the layouts that only that set has.
struct Rating {
  const char* owner;
  double ah;
  double eol_fraction;
  /// A first capacity outside these is someone else's cell in a borrowed layout.
  double lowest_first_ah;
  double highest_first_ah;
};

inline constexpr Rating kNasaRating{"NASA", 2.0, 0.7, 0, 2.7};
inline constexpr Rating kSeversonRating{"Severson", 1.1, 0.8, 0.95, 1.12};

/// Where a cell, or a part of one, was found.
struct Origin {
  io::Place place;
  /// The value of the cell column; empty without one.
  std::string label;
};

/// How a cycle was run, as far as that decides its capacity.
struct CycleConditions {
  double current_a;
  /// Where the discharge began and ended, and where the charge before it ended.
  double start_v;
  double end_v;
  double charged_to_v;
};

/// A cell as its files give it, before cleaning and labels.
struct RawCell {
  Cell cell;
  Origin origin;
  /// From 1, if the table holds several cells and does not name them.
  size_t number_in_file = 0;
  /// The folders down to the cell, and last its own name. It takes as many as tell it apart.
  std::vector<std::string> name_parts;
  /// Per cycle, the charge that went in before the discharge. Empty when unknown.
  std::vector<double> charged_ah;
  /// The cycles whose discharge the end of a file cut short, in rising order.
  std::vector<double> cut_short;
  const Rating* rating = nullptr;
  std::optional<double> stated_life;
  /// From a prepared table.
  std::optional<double> stated_eol_fraction;
  /// The column of capacity per gram, if there is one.
  std::string specific_capacity;
  /// Per cycle, where curves or the columns of a table give them.
  std::vector<CycleConditions> conditions;
  /// The cycles for which a table gave a capacity of zero, in rising order.
  std::vector<double> zero_cycles;
  /// Whether a prepared table has said which cycles are comparable.
  bool is_prepared = false;
  /// Whether its ages are still days since 1970, so that its files can be put in order.
  bool is_dated = false;
  /// The ages at which the capacity shifts to another level for good.
  std::vector<double> lasting_shifts;

  /// Whether the discharge in `row` is known to be partial, from that cycle alone.
  bool is_partial(size_t row) const;
  /// Capacity, else SOH, else capacity per gram. Null if the cell has none of them.
  const std::vector<double>* health() const;
  /// Rows at least so far apart in age are check-ups.
  double check_up_gap() const;
  /// A copy with only the rows listed, in that order.
  RawCell subset(const std::vector<size_t>& rows) const;
  /// Adds the rows of a later part. A column that only one of them has is missing in the other's.
  void append(RawCell later);
  void shift_ages(double by);
  /// Gives back spare memory.
  void shrink();
};

/// Adds to the note that says the same, if there is one. A count of 0 adds nothing.
void add_count(std::vector<Note>& notes, const std::string& what, int64_t count);
void add_note(std::vector<Note>& notes, const Note& note);

void add_warning(std::vector<Note>& notes, const std::string& what, int64_t count = 0);

/// Anything that starts with "no", and 0 or false, sets a cycle aside.
Standing standing_named(std::string_view text);

bool has_values(const std::vector<double>* column);

/// Puts the columns that every command knows first, in their fixed order.
void order_columns(std::vector<Column>& columns);

}  // namespace batteryrul::data
