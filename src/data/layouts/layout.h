#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "columns/field_reader.h"
#include "file_contents.h"

namespace batteryrul::data {

/// What a layout works with, and what it reports back about its table.
struct TableContext {
  /// The column of a meaning, recorded as used. An InputError if two have its header.
  std::optional<Match> use(Meaning meaning, const std::string& name);
  /// The same for a column that no label needs, so that no fault in it refuses the file.
  std::optional<Match> use_if_readable(Meaning meaning, const std::string& name);

  TablePreview& preview;
  FieldReader& fields;
  const ReadOptions& options;
  /// Per column, what became of it; empty if it was not used.
  std::vector<std::string> uses;
  /// They hold for each cell of the table.
  std::vector<Note> notes;
  std::string layout;
  const Rating* rating = nullptr;
};

/// Reads the rows of one kind of table. They come checked against the header.
class Layout {
 public:
  virtual ~Layout() = default;
  virtual void add(const io::Row& row) = 0;
  virtual void finish(FileContents& contents) = 0;
};

/// Whether the table has a current and a voltage, in rows that are samples rather than cycles.
bool holds_samples(const TablePreview& preview);

/// Without a current or cycles: a counter that rises from zero while the voltage falls.
bool is_one_discharge(const TablePreview& preview);

/// "CC_DChg", "D", "discharge" and the like.
Direction direction_named(std::string_view state);

/// "Total", "Mean", "North total" and the like.
bool names_a_total(std::string_view text);

inline constexpr double kLargestUnitlessAh = 500;

[[noreturn]] void refuse_unitless(const TableContext& table, const io::Row& row, Meaning meaning);

/// Refuses a value without a unit that is too large for the product's own: it may be in a
/// thousandth of it.
inline void check_unitless(const TableContext& table, const io::Row& row, Meaning meaning,
                           double value) {
  const double largest = meaning == Meaning::kCapacity  ? kLargestUnitlessAh
                         : meaning == Meaning::kCurrent ? 400
                                                        : 1000;
  const std::optional<Match>& match = table.preview.columns[meaning];
  if (std::abs(value) > largest && match && !match->unit) refuse_unitless(table, row, meaning);
}

/// Numbers the values of a cell column in the order that they appear.
class LabelIndex {
 public:
  /// 0 for every row if the table has no cell column.
  size_t of(const TableContext& table, const io::Row& row);
  /// Empty if the column does not name the cell after all.
  std::string label(const TableContext& table, size_t index) const;

 private:
  std::map<std::string, size_t, std::less<>> indexes_;
  std::vector<std::string> labels_;
  std::string last_text_;
  size_t last_ = 0;
};

}  // namespace batteryrul::data
