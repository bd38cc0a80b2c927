#include <algorithm>
#include <deque>

#include "batteryrul/io/names.h"
#include "cells/rows_into_cells.h"
#include "registry.h"

namespace batteryrul::data {
namespace {

/// Several rows for each cycle, with a counter of capacity but no current.
class RowsOfACounter : public Layout {
 public:
  explicit RowsOfACounter(TableContext& table)
      : table_(table),
        cycle_(table.use(Meaning::kCycle, "cycle")),
        capacity_(table.use(Meaning::kCapacity, "capacity counter")),
        state_(table.use(Meaning::kState, "which rows are of the discharge")) {
    table.use(Meaning::kCell, "cell");
    const std::vector<std::string>& headers = table.preview.headers;
    for (size_t column = 0; column < headers.size() && !state_; ++column) {
      if (io::snake_case(headers[column]) != "ox_red") continue;
      oxidises_ = Match{column};
      table.uses[column] = "which rows are of the discharge";
    }
    counts_discharge_ = table.preview.columns[Meaning::kChargeCapacity] ||
                        direction_named(headers[capacity_->column]) == Direction::kDischarge;
    if (!state_ && !oxidises_ && !counts_discharge_)
      voltage_ = table.use(Meaning::kVoltage, "voltage, which falls in a discharge");
  }

  void add(const io::Row& row) override {
    FieldReader& fields = table_.fields;
    const double cycle = cycle_ ? fields.measure(row, cycle_) : 1;
    const double ah = std::abs(fields.measure(row, capacity_));
    const double voltage_v = fields.measure(row, voltage_);
    const bool is_other =
        state_ ? direction_named(field_at(row, state_->column).text) != Direction::kDischarge
               : fields.measure(row, oxidises_) > 0;
    check_unitless(table_, row, Meaning::kCapacity, ah);
    const size_t index = labels_.of(table_, row);
    if (index >= cells_.size()) cells_.resize(index + 1);
    Cycles& own = cells_[index];
    if (std::isnan(cycle + ah)) return;
    if (cycle != own.cycle) close_cycle(own);
    if (cycle != own.cycle) own.line = row.line;
    own.cycle = cycle;
    if (is_other) return;
    if (!cycle_ && !own.runs.empty() && ah < own.runs.back().last_ah / 2)
      fields.reject(row, capacity_->column, "so it starts again, but no column numbers the cycles");
    if (own.runs.empty() || ah < own.runs.back().last_ah / 2)
      own.runs.push_back({ah, ah, ah, voltage_v});
    Run& run = own.runs.back();
    run = {std::min(run.least_ah, ah), std::max(run.most_ah, ah), ah, run.first_v, voltage_v};
  }

  void finish(FileContents& contents) override {
    const size_t before = contents.raw_cells.size();
    for (size_t i = 0; i < cells_.size(); ++i) {
      close_cycle(cells_[i]);
      LabelledRows& rows = cells_[i].rows;
      if (rows.raw.cell.size() == 0) continue;
      rows.raw.origin = {table_.preview.place, labels_.label(table_, i)};
      for (const Note& note : table_.notes) add_note(rows.raw.cell.notes, note);
      add_note(rows.raw.cell.notes,
               {"there is no current, so each capacity is the gain of the counter"});
      const bool is_labelled = !rows.raw.origin.label.empty();
      std::ranges::move(sort_into_cells(std::move(rows), is_labelled),
                        std::back_inserter(contents.raw_cells));
    }
    if (contents.raw_cells.size() == before) throw io::NoData("has no row of a discharge");
  }

 private:
  /// Rows in which the counter does not start again.
  struct Run {
    double least_ah;
    double most_ah;
    double last_ah;
    double first_v;
    double last_v = first_v;

    /// The first row may come a little after the counter started from zero. A value that stands
    /// still is the cycle's result.
    double ah() const {
      return least_ah == most_ah || least_ah < most_ah / 4 ? most_ah : most_ah - least_ah;
    }
  };

  struct Cycles {
    LabelledRows rows{{.cell = {.columns = {{"cycle"}, {"capacity_ah"}}}}};
    double cycle = kMissing;
    int64_t line = 0;
    std::vector<Run> runs;
  };

  void close_cycle(Cycles& own) {
    std::vector<Run> runs = std::exchange(own.runs, {});
    // A counter that stands at the last cycle's value, or at zero, has counted nothing.
    if (runs.size() > 1)
      std::erase_if(runs, [](const Run& run) { return run.least_ah == run.most_ah; });
    if (voltage_) std::erase_if(runs, [](const Run& run) { return run.last_v > run.first_v; });
    const bool knows_direction = state_ || oxidises_ || voltage_ || counts_discharge_;
    if (!knows_direction && runs.size() > 1) {
      runs = {runs.back()};
      add_warning(own.rows.raw.cell.notes,
                  "nothing says which rows are of the discharge, so each cycle's last count was "
                  "taken; --column state=HEADER names a column that does");
    }
    double ah = 0;
    for (const Run& run : runs) ah += run.ah();
    if (ah == 0) return;
    std::vector<Column>& columns = own.rows.raw.cell.columns;
    if (!columns[0].values.empty() && own.cycle <= columns[0].values.back())
      own.rows.falls.push_back({columns[0].values.size(), own.line});
    columns[0].values.push_back(own.cycle);
    columns[1].values.push_back(ah);
  }

  TableContext& table_;
  std::optional<Match> cycle_, capacity_, state_, oxidises_, voltage_;
  bool counts_discharge_ = false;
  LabelIndex labels_;
  std::deque<Cycles> cells_;
};

}  // namespace

bool is_one_discharge(const TablePreview& preview) {
  const ColumnMap& columns = preview.columns;
  if (!columns[Meaning::kVoltage] || !columns[Meaning::kCapacity] || columns[Meaning::kCycle] ||
      columns[Meaning::kCurrent] || preview.rows.size() < 5)
    return false;
  const auto values_of = [&](Meaning meaning) {
    std::vector<double> values;
    for (const std::string_view text : first_texts(preview, columns[meaning]->column)) {
      if (const double value = loose_number(text); !std::isnan(value))
        values.push_back(std::abs(value));
    }
    return values;
  };
  const std::vector<double> ah = values_of(Meaning::kCapacity);
  const std::vector<double> volts = values_of(Meaning::kVoltage);
  return !ah.empty() && !volts.empty() && std::ranges::is_sorted(ah) &&
         ah.front() < ah.back() / 4 && volts.back() < volts.front();
}

std::optional<Recognised> rows_of_a_counter(const TablePreview& preview,
                                            const std::string& source) {
  const ColumnMap& columns = preview.columns;
  const std::optional<Match>& cycle = columns[Meaning::kCycle];
  const std::optional<Match>& capacity = columns[Meaning::kCapacity];
  if (!capacity || holds_samples(preview)) return std::nullopt;
  const Recognised found{source + "capacity counter", make_layout<RowsOfACounter>,
                         capacity->column};
  if (!cycle) return is_one_discharge(preview) ? std::optional(found) : std::nullopt;
  // The rows of several cells at one cycle are all of a size, and those of a counter are not.
  size_t in_cycles = 0;
  for (size_t first = 0, end = 0; first < preview.rows.size(); first = end) {
    const auto text_at = [&](size_t row, const std::optional<Match>& match) {
      return match ? field_at(preview.rows[row].row(), match->column).text : "";
    };
    while (end < preview.rows.size() && text_at(end, cycle) == text_at(first, cycle) &&
           text_at(end, columns[Meaning::kCell]) == text_at(first, columns[Meaning::kCell]))
      ++end;
    std::vector<double> values;
    for (size_t row = first; end - first > 1 && row < end; ++row) {
      const double value = std::abs(loose_number(text_at(row, capacity)));
      if (!std::isnan(value)) values.push_back(value);
    }
    if (values.size() < 3) continue;
    const auto [least, most] = std::ranges::minmax(values);
    const bool counts = std::ranges::is_sorted(values) && values.size() > 5;
    if (least < most / 2 || counts) in_cycles += end - first;
  }
  if (2 * in_cycles <= preview.rows.size()) return std::nullopt;
  return found;
}

}  // namespace batteryrul::data
