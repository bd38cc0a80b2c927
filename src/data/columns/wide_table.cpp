#include "wide_table.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "batteryrul/io/names.h"
#include "header_words.h"

namespace batteryrul::data {
namespace {

enum class Content { kUnknown, kOther, kCycle, kCharge, kHealth };

Content content_of(const std::string& header) {
  const ColumnMap columns({header}, {});
  if (columns[Meaning::kCycle] || columns[Meaning::kAge]) return Content::kCycle;
  if (columns[Meaning::kCapacity] || columns[Meaning::kSoh] || columns[Meaning::kSpecificCapacity])
    return Content::kHealth;
  if (columns.size() == 0 && age_hint_of(header) && !std::ranges::any_of(header, io::is_digit))
    return Content::kCycle;
  if (columns[Meaning::kChargeCapacity]) return Content::kCharge;
  // "Cell B" and "T1" may be names.
  const bool is_vague = columns[Meaning::kCell] || header.size() <= 3;
  return columns.size() == 0 || is_vague ? Content::kUnknown : Content::kOther;
}

/// A header taken apart: "Capacity of cell 7 (mAh)" measures "Capacity (mAh)" of "cell 7".
struct Heading {
  Content content;
  std::string measure;
  std::string name;
};

std::string without_marks(std::string_view text) {
  constexpr std::string_view kMarks = " _-:,.()[]/";
  text = text.substr(0, text.find_last_not_of(kMarks) + 1);
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(kMarks)));
  return std::string(text.starts_with("of ") ? text.substr(3) : text);
}

/// Takes out the shortest run of words that leaves a known header.
Heading take_apart(const std::string& header) {
  constexpr size_t kMostWords = 12;
  if (const Content content = content_of(header); content != Content::kUnknown)
    return {content, header};
  std::vector<size_t> edges = {0};
  for (size_t at = 0; (at = header.find_first_of(" _-:.(", at + 1)) != std::string::npos;)
    edges.push_back(at);
  edges.push_back(header.size());
  for (size_t words = 1; words + 1 < edges.size() && edges.size() <= kMostWords; ++words) {
    for (size_t first = 0; first + words < edges.size(); ++first) {
      const size_t begin = edges[first];
      const size_t end = edges[first + words];
      const std::string rest = header.substr(0, begin) + " " + header.substr(end);
      const Content content = content_of(rest);
      if (content < Content::kCycle) continue;
      // "Cell B (mAh)" is of cell B, not of "B".
      const bool lost_a_word =
          io::is_one_of(io::snake_case(header.substr(0, begin)), "cell battery");
      const size_t from = lost_a_word ? 0 : begin;
      return {content, rest, without_marks(header.substr(from, end - from))};
    }
  }
  return {Content::kUnknown, "", header};
}

/// Whether a name belongs to a statistic or another quantity, rather than to a cell.
bool names_no_cell(const std::string& name) {
  const std::string words = "_" + io::snake_case(name) + "_";
  return std::ranges::any_of(
      std::initializer_list<const char*>{"_min", "_max", "_mean", "_av", "_std", "_total", "_cc_",
                                         "_cv_", "_volt", "_curr", "_temp", "_time", "_resist",
                                         "_effic", "_energy", "_initial", "_nominal", "_rated"},
      [&](const char* word) { return words.find(word) != std::string::npos; });
}

class BlockFinder {
 public:
  BlockFinder(const TablePreview& preview, bool is_told) : preview_(preview), is_told_(is_told) {
    for (const std::string& header : preview.headers) headings_.push_back(take_apart(header));
    if (preview.header_at > 0) titles_ = preview.above[preview.header_at - 1].texts();
    titles_.resize(headings_.size());
    // "2% FEC" and "Aged 30 days" name cells, whatever their words suggest.
    for (const size_t column : columns_of(Content::kCycle)) {
      if (column > 0 && fades(values_in(column)))
        headings_[column] = {Content::kUnknown, "", preview.headers[column]};
    }
    if (columns_of(Content::kCycle).empty() && starts_with_ages())
      headings_.front() = {Content::kCycle, preview.headers.front()};
  }

  /// Empty unless the table is wide. `headers` gets those of the cycles and of the measures.
  std::vector<WideTable::Block> find(std::vector<std::string>& headers) {
    std::vector<size_t> health = columns_of(Content::kHealth);
    const bool is_bare = health.empty();
    if (is_bare) health = columns_of(Content::kUnknown);
    if (health.empty()) return {};
    // Of the ways in which each cell's capacity may be given, the best will do.
    std::vector<std::string> measures;
    measures.reserve(health.size());
    for (const size_t column : health) measures.push_back(headings_[column].measure);
    const ColumnMap best(measures, {});
    const std::string named = is_bare ? quantity_in_name(health) : "";
    std::string measure = !is_bare ? "" : named.empty() ? bare_measure() : named;
    for (const Meaning meaning : {Meaning::kSoh, Meaning::kSpecificCapacity, Meaning::kCapacity}) {
      if (best[meaning]) measure = measures[best[meaning]->column];
    }
    std::erase_if(health, [&](size_t column) {
      return names_no_cell(headings_[column].name) ||
             (!is_bare && io::snake_case(headings_[column].measure) != io::snake_case(measure));
    });
    const bool is_named = !named.empty() && !health.empty() && cycle_before(health[0]) &&
                          columns_of(Content::kOther).empty();
    if (!is_named && (health.size() < 2 || !(is_told_ || are_cells(health, is_bare)))) return {};

    std::vector<WideTable::Block> blocks;
    for (size_t i = 0; i < health.size(); ++i) {
      const size_t begin = i == 0 ? 0 : health[i - 1] + 1;
      blocks.push_back({name_of(begin, health[i], i), cycle_before(health[i]), health[i]});
    }
    tell_apart(blocks);
    const std::optional<size_t> cycle = blocks.front().cycle;
    headers.push_back(cycle ? headings_[*cycle].measure : "cycle");
    headers.emplace_back(io::trimmed(measure));
    return blocks;
  }

 private:
  std::vector<size_t> columns_of(Content content) const {
    std::vector<size_t> columns;
    for (size_t column = 0; column < headings_.size(); ++column) {
      if (headings_[column].content == content && !preview_.headers[column].empty() &&
          (content == Content::kCycle || !values_in(column).empty()))
        columns.push_back(column);
    }
    return columns;
  }

  static bool fades(const std::vector<double>& values) {
    return !values.empty() && values.back() < values[values.size() / 3] &&
           2 * values.front() > std::ranges::max(values);
  }

  /// Dates, or numbers that rise as no capacity does. The long table settles what they count.
  bool starts_with_ages() const {
    const std::vector<double> values = values_in(0);
    if (preview_.headers.front().empty()) return false;
    if (ColumnMap({preview_.headers.front()}, {})[Meaning::kDate]) return true;
    return values.size() > 2 && std::ranges::is_sorted(values) && values.back() > 2 * values[0];
  }

  std::vector<double> values_in(size_t column) const {
    std::vector<double> values;
    for (const std::string_view text : first_texts(preview_, column)) {
      if (const double value = loose_number(text); value > 0) values.push_back(value);
    }
    return values;
  }

  /// A file or sheet that is named after a quantity, and at most after its one cell too, says what
  /// its columns hold.
  std::string quantity_in_name(const std::vector<size_t>& columns) const {
    const io::Place& place = preview_.place;
    const std::string only =
        columns.size() == 1 ? io::snake_case(preview_.headers[columns[0]]) : "";
    for (const std::string& name : {place.sheet, io::bare_name(place.path)}) {
      const auto [quantity, rest] = split_off_quantity(name);
      if (!quantity.empty() && (rest.empty() || rest == only)) return quantity;
    }
    return "";
  }

  /// A title may say what columns that are headed by names alone hold.
  std::string bare_measure() const {
    const auto title = std::ranges::find(titles_, Content::kHealth, content_of);
    return title == titles_.end() ? "capacity" : *title;
  }

  /// Titles, or cycles of their own, show that columns are cells. Names show it only if the
  /// columns look like the capacities of one kind of cell.
  bool are_cells(const std::vector<size_t>& health, bool is_bare) const {
    constexpr double kLikeFactor = 2;
    const auto titled = std::ranges::count_if(titles_, [](auto& title) { return !title.empty(); });
    if (!is_bare &&
        (titled >= std::ssize(health) || cycle_before(health[0]) != cycle_before(health[1])))
      return true;
    std::vector<double> highest;
    size_t fading = 0;
    size_t named_as_cells = 0;
    for (const size_t column : health) {
      const std::string name = io::snake_case(headings_[column].name);
      if (name.empty() && column != health.front()) return false;
      const std::vector<double> values = values_in(column);
      highest.push_back(std::ranges::max(values));
      fading += values.back() < values[values.size() / 3] ? 1 : 0;
      const bool has_word = name.starts_with("cell") || name.starts_with("batt");
      named_as_cells += has_word || (!is_bare && std::ranges::any_of(name, io::is_digit)) ? 1 : 0;
    }
    if (named_as_cells == health.size()) return true;
    // One plain "Capacity" beside "Predicted capacity" is a table of one cell.
    if (headings_[health.front()].name.empty() && !preview_.headers[health[1]].ends_with(".1"))
      return false;
    const auto [least, most] = std::ranges::minmax(highest);
    return most < kLikeFactor * least && 4 * fading >= 3 * health.size() &&
           (!is_bare || (columns_of(Content::kOther).empty() &&
                         health.size() + (cycle_before(health[0]) ? 2 : 0) >=
                             columns_of(Content::kUnknown).size()));
  }

  std::optional<size_t> cycle_before(size_t column) const {
    while (column-- > 0) {
      if (headings_[column].content == Content::kCycle) return column;
    }
    return std::nullopt;
  }

  std::string name_of(size_t begin, size_t column, size_t index) const {
    const std::string& own = headings_[column].name;
    const bool is_count = preview_.headers[column].ends_with("." + own);  // From pandas.
    if (!own.empty() && !is_count) return own;
    for (size_t at = column + 1; at-- > begin;) {
      if (!titles_[at].empty()) return titles_[at];
    }
    return concat(
        preview_.place.sheet.empty() ? io::bare_name(preview_.place.path) : preview_.place.sheet,
        "-", index + 1);
  }

  static void tell_apart(std::vector<WideTable::Block>& blocks) {
    std::map<std::string, int> seen;
    for (WideTable::Block& block : blocks) {
      if (const int copy = ++seen[block.name]; copy > 1) block.name += concat("#", copy);
    }
  }

  const TablePreview& preview_;
  bool is_told_;
  std::vector<Heading> headings_;
  std::vector<std::string> titles_;
};

}  // namespace

std::optional<WideTable> WideTable::unfold(TablePreview& preview, const ReadOptions& options) {
  const ColumnMap& columns = preview.columns;
  const bool is_told = options.cells_by == CellsBy::kColumn;
  const bool has_cells = columns[Meaning::kCell] && !columns[Meaning::kCell]->is_doubtful;
  // Bare numbers are cells only if none of them can be cycles.
  const bool may_count_cycles =
      !preview.has_header &&
      std::ranges::all_of(first_texts(preview, 0), [](std::string_view text) {
        return !(std::fmod(loose_number(text), 1) > 0);
      });
  if (!is_told && (options.cells_by != CellsBy::kDetect || may_count_cycles || has_cells ||
                   !columns.named().empty() || preview.headers.size() < 2 ||
                   columns[Meaning::kRul] || columns[Meaning::kCurrent]))
    return std::nullopt;
  WideTable wide;
  std::vector<std::string> headers = {"cell"};
  wide.blocks_ = BlockFinder(preview, is_told).find(headers);
  if (wide.blocks_.empty()) return std::nullopt;
  wide.place_ = preview.place;
  wide.width_ = preview.headers.size();
  std::vector<KeptRow> rows;
  for (const KeptRow& kept : preview.rows)
    wide.lengthen(kept.row(), [&](const io::Row& row) { rows.emplace_back(row); });
  preview.rows = std::move(rows);
  preview.headers = std::move(headers);
  preview.columns = ColumnMap(preview.headers, {.units = options.units});
  return wide;
}

void WideTable::lengthen(const io::Row& row, const std::function<void(const io::Row&)>& take) {
  const std::string_view lead = field_at(row, indent_of(row)).text;
  if (!looks_like_number(lead) && !io::is_missing_mark(lead) && !io::is_digit(lead.front())) {
    // A total, a comment or the header again.
    if (blocks_.front().cycle == indent_of(row) || width_of(row) == indent_of(row) + 1) return;
  }
  if (width_of(row) > width_ && row.fields[width_].kind == io::Field::Kind::kText &&
      !row.fields[width_].text.empty()) {
    throw InputError(place_.shown(), ":", row.line, ": the row has ", width_of(row),
                     " fields, but the header has ", width_);
  }
  const std::string count = std::to_string(++rows_);
  for (const Block& block : blocks_) {
    if (io::is_missing_mark(field_at(row, block.capacity).text)) continue;
    fields_ = {{block.name},
               counts_rows() ? io::Field{count} : field_at(row, block.cycle.value_or(0)),
               field_at(row, block.capacity)};
    take({fields_, row.line});
  }
}

}  // namespace batteryrul::data
