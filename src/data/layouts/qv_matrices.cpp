#include "qv_matrices.h"

#include <algorithm>

#include "batteryrul/io/names.h"
#include "batteryrul/io/numbers.h"
#include "cells/file_names.h"
#include "columns/table_preview.h"
#include "curves/dqdv_peak.h"
#include "curves/qv_change.h"
#include "file_list.h"

namespace batteryrul::data {
namespace {

constexpr size_t kMostMatrixValues = 50'000'000;

/// A row for each voltage, and a column for each cycle. A header may number the cycles, and a first
/// column may give the voltages.
class QvMatrix : public io::RowSink {
 public:
  QvMatrix(std::string name, char delimiter) : name_(std::move(name)), delimiter_(delimiter) {}

  void add(const io::Row& row) override {
    const bool is_first = columns_.empty();
    if (is_first && is_title(row)) return;
    if (is_first) columns_.resize(width_of(row));
    if (row.fields.size() < columns_.size() || width_of(row) > columns_.size()) {
      throw InputError(name_, ":", row.line, ": the matrix is ragged: this row has ", width_of(row),
                       " values, and the first has ", columns_.size());
    }
    if (is_first && take_header(row)) return;
    if ((values_ += columns_.size()) > kMostMatrixValues)
      throw InputError(name_, ": is past the limit of ", kMostMatrixValues, " values");
    for (size_t i = 0; i < columns_.size(); ++i) columns_[i].push_back(number(row, i));
  }

  void give_to(RawCell& raw, CurveOptions options) {
    const std::vector<double> voltages = take_voltages(raw, options);
    if (!options.range) {
      const auto [low_v, high_v] = std::ranges::minmax(voltages);
      options.range = {low_v, high_v};
    }
    Cell& cell = raw.cell;
    QvChange change(options);
    std::vector<Column> columns = {{"dqdv_peak_ah_per_v"}, {"dqdv_peak_v"}};
    for (size_t row = 0; row < cell.size(); ++row) {
      const size_t place =
          cycles_.empty() ? row : std::ranges::find(cycles_, cell.cycles()[row]) - cycles_.begin();
      std::vector<QvCurve::Point> points;
      DqdvPeak peak(std::ranges::min(voltages), std::ranges::max(voltages));
      for (size_t i = 0; place < columns_.size() && i < voltages.size(); ++i) {
        const std::vector<double>& ah = columns_[place];
        if (std::isnan(ah[i])) continue;
        if (i > 0 && !std::isnan(ah[i - 1]))
          peak.add(voltages[i - 1], voltages[i], std::abs(ah[i] - ah[i - 1]));
        points.push_back({static_cast<float>(voltages[i]), static_cast<float>(ah[i])});
      }
      if (voltages.front() < voltages.back()) std::ranges::reverse(points);
      const auto [height, voltage_v] = peak.height_and_voltage();
      columns[0].values.push_back(points.empty() ? kMissing : height);
      columns[1].values.push_back(voltage_v);
      change.add(cell.cycles()[row], QvCurve(std::move(points)));
    }
    for (Column& column : columns) {
      std::erase_if(cell.columns, [&](const Column& own) { return own.name == column.name; });
      cell.columns.push_back(std::move(column));
    }
    std::move(change).give_to(cell);
  }

 private:
  double number(const io::Row& row, size_t column) const {
    const io::Field& field = row.fields[column];
    const bool has_comma = delimiter_ != ',' && field.text.find(',') != std::string_view::npos;
    double value = kMissing;
    if (io::parse_plain_number(field.text, has_comma ? ',' : '.', value)) return value;
    if (io::is_missing_mark(field.text)) return kMissing;
    const std::optional<io::Number> spelled = io::parse_number(field.text, has_comma ? ',' : '.');
    if (spelled) return spelled->value;
    throw InputError(name_, ":", row.line, ": column ", column + 1, " holds ",
                     in_quotes(field.text), ", which is not a number");
  }

  static bool is_title(const io::Row& row) {
    return width_of(row) == 0 || row.fields[0].text.starts_with('#') ||
           (width_of(row) == 1 && !looks_like_number(row.fields[0].text));
  }

  /// A header starts with a word or a blank above the voltages, or holds only rising whole numbers.
  bool take_header(const io::Row& row) {
    std::vector<double> numbers;
    bool is_plain = true;
    for (size_t i = 0; i < columns_.size(); ++i) {
      const std::string_view text = row.fields[i].text;
      const std::string_view digits = text.substr(text.find_last_not_of("0123456789") + 1);
      is_plain &= looks_like_number(text) || (i > 0 && io::is_missing_mark(text));
      if (double cycle = 0; io::parse_plain_number(digits, '.', cycle) &&
                            (digits.size() == text.size() || !looks_like_number(text))) {
        numbers.push_back(cycle);
      } else if (i > 0) {
        // Beside a number that is no cycle's, a word is a fault in the first row of values.
        return !is_plain && std::ranges::none_of(row.fields, [](const io::Field& field) {
          return looks_like_number(field.text);
        });
      }
    }
    const bool rises = numbers.size() > 1 &&
                       std::ranges::adjacent_find(numbers, std::greater_equal()) == numbers.end();
    // pandas numbers columns that have no names from 0.
    if (rises && numbers.front() > 0) cycles_ = std::move(numbers);
    return rises || !is_plain;
  }

  std::vector<double> take_voltages(const RawCell& raw, const CurveOptions& options) {
    if (columns_.empty() || columns_.front().size() < 3)
      throw InputError(name_, ": holds no Q(V) matrix, which has a row for each voltage");
    const std::vector<double>& first = columns_.front();
    // A charge starts near zero, and a voltage does not.
    const auto [lowest, highest] = std::ranges::minmax(first);
    const bool is_sorted =
        std::ranges::is_sorted(first) || std::ranges::is_sorted(first, std::greater());
    const bool has_label = !cycles_.empty() && cycles_.size() < columns_.size();
    if (has_label || (cycles_.empty() && is_sorted && lowest > 0.2 * highest && lowest < highest)) {
      if (!is_sorted || std::ranges::any_of(first, [](double v) { return std::isnan(v); }))
        throw InputError(name_, ": its first column must hold voltages in order");
      std::vector<double> voltages = std::move(columns_.front());
      columns_.erase(columns_.begin());
      return voltages;
    }
    constexpr size_t kSeversonRows = 1000;
    const bool is_severson = raw.rating == &kSeversonRating && first.size() == kSeversonRows;
    if (!options.range && !is_severson) {
      throw InputError(name_,
                       ": the voltage range of its rows is unknown; give it with --qv-range ",
                       "LOW,HIGH, or put the voltages in a first column");
    }
    const VoltageWindow range = options.range.value_or(VoltageWindow{2.0, 3.5});
    std::vector<double> voltages(first.size());
    for (size_t i = 0; i < voltages.size(); ++i) {
      voltages[i] = std::lerp(range.high_v, range.low_v,
                              static_cast<double>(i) / static_cast<double>(voltages.size() - 1));
    }
    if (first.front() > first.back()) std::ranges::reverse(voltages);
    return voltages;
  }

  std::string name_;
  char delimiter_;
  std::vector<double> cycles_;
  std::vector<std::vector<double>> columns_;
  size_t values_ = 0;
};

/// Gives each matrix to the cell whose folders and name end most like its own.
class MatrixMatcher : public io::Visitor {
 public:
  MatrixMatcher(std::vector<RawCell>& raw_cells, const ReadOptions& options)
      : raw_cells_(raw_cells), options_(options), matches_(raw_cells.size()) {
    for (size_t i = 0; i < raw_cells.size(); ++i)
      by_name_.emplace(raw_cells[i].name_parts.back(), i);
  }

  bool was_used() { return std::exchange(was_used_, false); }

  void check_each_cell_has_one() const {
    for (size_t i = 0; i < matches_.size(); ++i) {
      const std::string cell = in_quotes(raw_cells_[i].cell.name);
      if (matches_[i].likeness == 0) {
        throw InputError(join(options_.curves.matrices), ": holds no Q(V) matrix for cell ", cell,
                         "; name its file as the cell is named");
      }
      if (!matches_[i].rival.empty()) {
        throw InputError(matches_[i].path, " and ", matches_[i].rival,
                         " may both be the curves of cell ", cell,
                         "; give --curves the folder of one");
      }
    }
  }

 private:
  struct Found {
    size_t likeness = 0;
    std::string path;
    std::string rival;
  };

  static size_t likeness_of(const std::vector<std::string>& a, const std::vector<std::string>& b) {
    return std::mismatch(a.rbegin(), a.rend(), b.rbegin(), b.rend()).first - a.rbegin();
  }

  void table(const io::Place& place, const io::TableFormat& format, const ReadRows& read) override {
    std::vector<std::string> parts = folders_of(place.path);
    parts.push_back(cell_name_of_file(place.path));
    if (by_name_.contains(place.sheet)) parts.push_back(place.sheet);
    std::optional<size_t> best;
    size_t likeness = 0;
    for (auto [named, end] = by_name_.equal_range(parts.back()); named != end; ++named) {
      const size_t own = likeness_of(parts, raw_cells_[named->second].name_parts);
      if (own >= likeness) best = own > likeness ? std::optional(named->second) : std::nullopt;
      likeness = std::max(likeness, own);
    }
    if (!best || likeness < matches_[*best].likeness) return;
    Found& match = matches_[*best];
    if (likeness == match.likeness) {
      match.rival = place.shown();
      return;
    }
    match = {likeness, place.shown()};
    QvMatrix matrix(place.shown(), format.delimiter);
    read(matrix);
    matrix.give_to(raw_cells_[*best], options_.curves);
    was_used_ = true;
  }
  void variables(const io::Place& /*place*/, const std::vector<io::MatValue>& /*all*/) override {}
  void passed_over(const io::Place& /*place*/, const std::string& /*cause*/) override {}
  void damaged(const io::Place& /*place*/, const std::string& message) override {
    throw InputError(message);
  }

  std::vector<RawCell>& raw_cells_;
  const ReadOptions& options_;
  std::multimap<std::string, size_t> by_name_;
  std::vector<Found> matches_;
  bool was_used_ = false;
};

}  // namespace

void add_qv_matrices(std::vector<RawCell>& raw_cells, const ReadOptions& options,
                     Dataset& dataset) {
  if (options.curves.matrices.empty()) return;
  FileList list;
  for (const std::string& path : options.curves.matrices) list.add(path, true);
  MatrixMatcher matcher(raw_cells, options);
  for (const std::filesystem::path& file : list.files) {
    io::walk_file(file, options.text, matcher);
    if (matcher.was_used()) dataset.files.push_back(file);
  }
  matcher.check_each_cell_has_one();
}

}  // namespace batteryrul::data
