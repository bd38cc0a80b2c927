#include "rows_into_cells.h"

#include <algorithm>
#include <numeric>

namespace batteryrul::data {
namespace {

bool rows_are_equal(const Cell& cell, size_t a, size_t b) {
  return std::all_of(cell.columns.begin(), cell.columns.end(), [&](const Column& column) {
    const std::vector<double>& values = column.values;
    return values[a] == values[b] || (std::isnan(values[a]) && std::isnan(values[b]));
  });
}

/// Rows by cycle, without those that repeat another in full.
struct Order {
  std::vector<size_t> rows;
  /// A row that has the cycle of an earlier one, and other values.
  std::optional<size_t> conflict;
};

Order order_rows(const Cell& cell, size_t begin, size_t end) {
  const std::vector<double>& cycles = cell.cycles();
  std::vector<size_t> all(end - begin);
  std::iota(all.begin(), all.end(), begin);
  std::stable_sort(all.begin(), all.end(),
                   [&](size_t a, size_t b) { return cycles[a] < cycles[b]; });
  Order order;
  for (const size_t row : all) {
    if (order.rows.empty() || cycles[order.rows.back()] != cycles[row]) {
      order.rows.push_back(row);
    } else if (!rows_are_equal(cell, order.rows.back(), row)) {
      order.conflict = std::min(row, order.conflict.value_or(row));
    }
  }
  return order;
}

[[noreturn]] void refuse_repeat(const LabelledRows& rows, size_t row) {
  auto fall =
      std::find_if(rows.falls.rbegin(), rows.falls.rend(),
                   [&](const LabelledRows::Fall& candidate) { return candidate.row <= row; });
  const Origin& origin = rows.raw.origin;
  throw InputError(
      origin.place.shown(), ":", fall->line, ": cycle ", exact_text(rows.raw.cell.cycles()[row]),
      origin.label.empty() ? "" : " of cell " + in_quotes(origin.label),
      " comes again with other values. Name a column of cells with --column cell=HEADER;",
      " curves need columns of time, current and voltage");
}

RawCell take_rows(const LabelledRows& rows, const Order& order, size_t given) {
  if (order.conflict) refuse_repeat(rows, *order.conflict);
  RawCell raw = rows.raw.subset(order.rows);
  add_count(raw.cell.notes, "rows that repeat another in full were left out",
            static_cast<int64_t>(given - order.rows.size()));
  if (!std::is_sorted(order.rows.begin(), order.rows.end())) {
    add_note(raw.cell.notes, {"the rows were out of order, and were sorted by cycle"});
  }
  return raw;
}

/// A cycler that is stopped and resumed may give one number twice. The second row takes the next
/// number if that is free. Otherwise only one row stays: the first, unless it was cut short.
void settle_repeated_numbers(LabelledRows& rows) {
  RawCell& raw = rows.raw;
  std::vector<double>& cycles = raw.cell.columns.front().values;
  const auto repeats = [&](const LabelledRows::Fall& fall) {
    return cycles[fall.row] == cycles[fall.row - 1] &&
           !rows_are_equal(raw.cell, fall.row - 1, fall.row);
  };
  constexpr size_t kRowsForEachRepeat = 5;
  const std::vector<double>* health = raw.health();
  const auto count = static_cast<size_t>(std::ranges::count_if(rows.falls, repeats));
  if (!health || count == 0 || count * kRowsForEachRepeat > cycles.size()) return;
  std::vector<LabelledRows::Fall> others;
  for (const LabelledRows::Fall& fall : rows.falls) {
    const size_t row = fall.row;
    if (repeats(fall) && row + 1 < cycles.size() && cycles[row + 1] == cycles[row] + 2) {
      ++cycles[row];
      add_count(raw.cell.notes, "rows that repeat a cycle's number took the free one after it", 1);
      continue;
    }
    others.push_back(fall);
    if (!repeats(fall)) continue;
    const double ratio = (*health)[row - 1] / (*health)[row];
    const bool is_first_whole = ratio >= 1 - kStepShare;
    for (Column& column : raw.cell.columns)
      column.values[row - 1] = column.values[row] = column.values[is_first_whole ? row - 1 : row];
    if (!raw.charged_ah.empty() && !is_first_whole) raw.charged_ah[row - 1] = raw.charged_ah[row];
    const bool is_near = std::abs(ratio - 1) < kStepShare;
    add_note(raw.cell.notes,
             {is_near ? "cycles have two rows, of which the first was used"
                      : "cycles have two rows far apart, of which the higher was used; if "
                        "they are of two cells, name them with --column cell=HEADER",
              1, !is_near});
  }
  rows.falls = std::move(others);
}

/// A test that is restarted counts from the start again, but goes on at the capacity that it had.
void count_on_after_restarts(LabelledRows& rows, bool is_labelled) {
  constexpr double kNear = 0.03;
  std::vector<double>& cycles = rows.raw.cell.columns.front().values;
  const std::vector<double>* health = rows.raw.health();
  if (!health || rows.falls.size() * 3 > cycles.size()) return;
  const double first = (*health)[0];
  for (const LabelledRows::Fall& fall : rows.falls) {
    const double before = (*health)[fall.row - 1];
    const double jump = std::abs((*health)[fall.row] - before);
    // Without a name, the next cell of the table must be ruled out: it would start as this one did.
    const bool goes_on =
        jump < kNear * before &&
        (is_labelled || (first - before > kNear * first && 3 * jump < first - before));
    if (cycles[fall.row] > std::max(cycles[0], 1.0) || !goes_on ||
        rows_are_equal(rows.raw.cell, 0, fall.row))
      return;
  }
  double offset = 0;
  auto fall = rows.falls.begin();
  for (size_t row = 0; row < cycles.size(); ++row) {
    if (fall != rows.falls.end() && fall->row == row) {
      offset = cycles[row - 1] + 1 - cycles[row];
      ++fall;
    }
    cycles[row] += offset;
  }
  add_count(rows.raw.cell.notes,
            "restarts of the cycle number were counted on, as the capacity goes on",
            std::ssize(std::exchange(rows.falls, {})));
}

/// Arbin's statistics sheets may give the counter, which gains a capacity with nearly each cycle.
bool is_running_total(const std::vector<double>& values) {
  constexpr double kLeastRisingShare = 0.75;
  constexpr double kLeastGains = 2.5;
  double former = 0;
  double highest = 0;
  double largest_gain = 0;
  double rises = 0;
  double known = 0;
  for (const double value : values) {
    if (std::isnan(value)) continue;
    ++known;
    rises += value > former ? 1 : 0;
    largest_gain = std::max(largest_gain, value - former);
    highest = std::max(highest, former = value);
  }
  // A cell that is slow to wake also rises, but by ever less.
  return rises > kLeastRisingShare * known && highest > kLeastGains * largest_gain &&
         highest > std::min(known, 20.0) / 4 * largest_gain;
}

void take_differences(std::vector<double>& totals) {
  double former = 0;
  for (double& value : totals) {
    if (std::isnan(value)) continue;
    const double total = value;
    if (total >= former) value -= former;
    former = total;
  }
}

double first_nonzero(const std::vector<double>& values) {
  const auto found =
      std::find_if(values.begin(), values.end(), [](double v) { return std::abs(v) > 0; });
  return found == values.end() ? 0 : *found;
}

}  // namespace

std::vector<RawCell> sort_into_cells(LabelledRows rows, bool is_labelled) {
  std::vector<RawCell> cells;
  if (!rows.falls.empty()) settle_repeated_numbers(rows);
  if (!rows.falls.empty()) count_on_after_restarts(rows, is_labelled);
  if (rows.falls.empty()) {
    cells.push_back(std::move(rows.raw));
    return cells;
  }
  const Cell& all = rows.raw.cell;
  const Order whole = order_rows(all, 0, all.size());
  std::vector<size_t> starts = {0};
  for (const LabelledRows::Fall& fall : rows.falls) {
    if (all.cycles()[fall.row] < all.cycles()[fall.row - 1]) starts.push_back(fall.row);
  }
  // Shuffled rows fall about every other time, and cells are longer than that.
  const bool has_runs = all.size() >= 3 * starts.size() || starts.size() == 2;
  const bool repeats_much = all.size() - whole.rows.size() >= whole.rows.size() / 2;
  if (is_labelled || starts.size() == 1 || !has_runs || !(whole.conflict || repeats_much)) {
    cells.push_back(take_rows(rows, whole, all.size()));
    return cells;
  }
  starts.push_back(all.size());
  for (size_t i = 1; i < starts.size(); ++i) {
    RawCell& raw = cells.emplace_back(
        take_rows(rows, order_rows(all, starts[i - 1], starts[i]), starts[i] - starts[i - 1]));
    raw.number_in_file = i;
    add_note(raw.cell.notes, {"no column names the cell, so one starts wherever the cycle falls"});
  }
  return cells;
}

void tidy_measures(RawCell& raw, bool soh_has_unit) {
  constexpr double kLargestFraction = 5;
  std::vector<Note>& notes = raw.cell.notes;
  if (std::vector<double>* capacity = raw.cell.find("capacity_ah")) {
    if (first_nonzero(*capacity) < 0) {
      for (double& ah : *capacity) ah = -ah;
      add_note(notes, {"the capacities are negative, and their sign was dropped"});
    }
    if (is_running_total(*capacity)) {
      take_differences(*capacity);
      if (is_running_total(raw.charged_ah)) take_differences(raw.charged_ah);
      add_note(notes, {"the capacity is a running total, so each cycle's gain was taken"});
    }
    for (size_t row = 0; row < capacity->size(); ++row) {
      if ((*capacity)[row] == 0) raw.zero_cycles.push_back(raw.cell.cycles()[row]);
    }
    add_count(notes, "capacities of zero or less were taken as missing",
              std::count_if(capacity->begin(), capacity->end(), [](double ah) { return ah <= 0; }));
    std::replace_if(
        capacity->begin(), capacity->end(), [](double ah) { return ah <= 0; }, kMissing);
  }
  std::vector<double>* soh = raw.cell.find("soh");
  if (soh && !soh_has_unit && first_nonzero(*soh) > kLargestFraction) {
    for (double& value : *soh) value /= 100;
    add_note(notes, {"SOH has no unit, and was read as percent (--unit soh=fraction keeps it)"});
  }
}

}  // namespace batteryrul::data
