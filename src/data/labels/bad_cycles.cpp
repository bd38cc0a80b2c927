#include "bad_cycles.h"

#include <algorithm>
#include <array>

#include "batteryrul/core/text.h"
#include "batteryrul/data/check_ups.h"

namespace batteryrul::data {
namespace {

using Marks = std::vector<bool>;

/// Labels are not measurements: a censored cell has no RUL, and is none the worse for it.
bool is_measured(const Column& column) {
  return column.name != "cycle" && column.name != "rul" && !is_curve_change(column.name) &&
         has_values(&column.values);
}

/// Marks values that lie more than `tolerance` of the largest median so far from the median of the
/// five cycles before them. A lasting change stops being marked once it is that median. A check-up
/// has no cycles just before it, and so is never marked.
void mark_outliers(const Cell& cell, const std::vector<double>& values, double tolerance,
                   Marks& marks) {
  constexpr size_t kBefore = 5;
  constexpr size_t kFewest = 3;
  std::array<double, kBefore> recent{};
  size_t seen = 0;
  double size = 0;
  std::vector<double> measured_at;
  for (size_t row = 0; row < values.size(); ++row) {
    if (std::isnan(values[row]) || cell.is_set_aside(row)) continue;
    measured_at.push_back(cell.cycles()[row]);
    if (is_check_up(measured_at, measured_at.size() - 1)) seen = 0;
    if (seen >= kFewest) {
      // Not median(), which would allocate for every cycle of a fleet.
      std::array<double, kBefore> sorted = recent;
      const size_t count = std::min(seen, kBefore);
      std::nth_element(sorted.begin(), sorted.begin() + count / 2, sorted.begin() + count);
      const double typical = sorted[count / 2];
      size = std::max(size, std::abs(typical));
      if (size > 0 && std::abs(values[row] - typical) > tolerance * size) marks[row] = true;
    }
    recent[seen++ % kBefore] = values[row];
  }
}

Marks find_outliers(const Cell& cell, double tolerance) {
  // Indicators wander more than capacity does.
  constexpr double kLeewayOfIndicators = 5;
  Marks marks(cell.size());
  for (const char* name : {"capacity_ah", "soh"}) {
    if (!has_values(cell.find(name))) continue;
    mark_outliers(cell, *cell.find(name), tolerance, marks);
    return marks;
  }
  for (const Column& column : cell.columns) {
    if (is_measured(column))
      mark_outliers(cell, column.values, kLeewayOfIndicators * tolerance, marks);
  }
  return marks;
}

int64_t fill_forward(Cell& cell) {
  int64_t filled = 0;
  for (Column& column : cell.columns) {
    if (!is_measured(column)) continue;
    for (size_t row = 1; row < column.values.size(); ++row) {
      if (!std::isnan(column.values[row]) || std::isnan(column.values[row - 1])) continue;
      column.values[row] = column.values[row - 1];
      ++filled;
    }
  }
  return filled;
}

Marks find_missing(const Cell& cell) {
  Marks marks(cell.size());
  for (const Column& column : cell.columns) {
    if (!is_measured(column)) continue;
    for (size_t row = 0; row < marks.size(); ++row) {
      if (std::isnan(column.values[row]) && !cell.is_set_aside(row)) marks[row] = true;
    }
  }
  return marks;
}

void treat(RawCell& raw, const Marks& marks, Treatment treatment, const char* what,
           const char* flag) {
  const auto count = std::count(marks.begin(), marks.end(), true);
  if (count == 0) return;
  if (treatment != Treatment::kDrop) {
    return add_count(raw.cell.notes, concat(what, " were kept (", flag, " drop leaves them out)"),
                     count);
  }
  std::vector<size_t> rows;
  for (size_t row = 0; row < marks.size(); ++row) {
    if (!marks[row]) rows.push_back(row);
  }
  raw = raw.subset(rows);
  add_count(raw.cell.notes, concat(what, " were left out"), count);
}

}  // namespace

void clean(RawCell& raw, const ReadOptions& options) {
  Marks partial(raw.cell.size());
  for (size_t row = 0; row < partial.size(); ++row)
    partial[row] = raw.is_partial(row) &&
                   (options.partial_cycles == Treatment::kDrop || !raw.cell.is_set_aside(row));
  treat(raw, partial, options.partial_cycles, "partial cycles", "--partial-cycles");
  treat(raw, find_outliers(raw.cell, options.outlier_tolerance), options.outliers,
        "outlying cycles", "--outliers");
  if (options.missing == Treatment::kFill) {
    add_count(raw.cell.notes, "missing values were filled from the cycle before",
              fill_forward(raw.cell));
  }
  treat(raw, find_missing(raw.cell), options.missing, "cycles with a missing value", "--missing");
}

}  // namespace batteryrul::data
