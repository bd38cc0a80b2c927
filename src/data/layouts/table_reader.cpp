#include "table_reader.h"

#include <algorithm>

#include "age_column.h"
#include "batteryrul/io/limits.h"
#include "batteryrul/io/names.h"
#include "registry.h"

namespace batteryrul::data {
namespace {

/// The header must lie within these, under whatever title and settings come first.
constexpr size_t kPreviewRows = 1000;
constexpr size_t kPreviewBytes = 4 * io::kMiB;

/// `prepare` gives each column its final name, so no other spelling may outrank one of those.
void trust_prepared_names(TablePreview& preview, const ReadOptions& options) {
  static const std::vector<std::string> kStart = {"cell", "cycle", "capacity_ah", "soh", "rul"};
  if (preview.headers.size() < kStart.size() ||
      !std::equal(kStart.begin(), kStart.end(), preview.headers.begin())) {
    return;
  }
  std::vector<std::string> own = preview.headers;
  for (std::string& name : own) {
    if (name != "cell" && name != "charge_capacity_ah" && !column_precedes(name, "") &&
        std::none_of(options.columns.begin(), options.columns.end(),
                     [&](const auto& given) { return given.second == name; })) {
      name.clear();
    }
  }
  preview.columns = ColumnMap(own, options);
  preview.is_prepared = true;
}

bool repeats(const io::Row& row, const KeptRow& earlier) {
  const io::Row other = earlier.row();
  const size_t width = width_of(other);
  const auto same = [](const io::Field& a, const io::Field& b) { return a.text == b.text; };
  return width > 0 && row.fields.size() >= width &&
         std::equal(other.fields.begin(), other.fields.begin() + static_cast<std::ptrdiff_t>(width),
                    row.fields.begin(), same);
}

}  // namespace

TableReader::TableReader(io::Place place, io::TableFormat format, const ReadOptions& options)
    : options_(options), preview_{std::move(place), std::move(format)} {}

void TableReader::add(const io::Row& row) {
  is_working_ = true;
  if (!layout_) {
    first_bytes_ += first_rows_.emplace_back(row).bytes();
    if (first_rows_.size() == kPreviewRows || first_bytes_ > kPreviewBytes) start();
  } else if (wide_) {
    wide_->lengthen(row, [&](const io::Row& part) { pass_on(part); });
  } else if (!nested_) {
    pass_on(row);
  } else if (const std::optional<io::Row> flat = nested_->flatten(row)) {
    pass_on(*flat);
  }
  is_working_ = false;
}

void TableReader::start() {
  preview_ = preview_table(preview_.place, preview_.format, std::move(first_rows_), options_);
  trust_prepared_names(preview_, options_);
  nested_ = NestedExport::unfold(preview_, options_);
  if (!nested_) wide_ = WideTable::unfold(preview_, options_);
  holds_curves_ = preview_.columns[Meaning::kCurrent] && preview_.columns[Meaning::kVoltage];
  if (preview_.rows.empty()) {
    holds_curves_ = false;
    if (preview_.columns.size() < 2 &&
        (preview_.above.size() > 1 || !io::is_named_as_data(preview_.place.path)))
      throw io::NoData("holds no table of numbers");
    throw io::NoData(kNoRows);
  }
  fields_.emplace(preview_, options_);
  table_.emplace(TableContext{preview_, *fields_, options_,
                              std::vector<std::string>(preview_.headers.size())});
  const Recognised kind = recognise(*table_);
  holds_curves_ = kind.holds_curves;
  table_->layout = nested_ ? kind.name + ", nested by cycle and step" : kind.name;
  if (wide_) {
    table_->layout += ", with columns for each cell";
    table_->notes.push_back(
        {"the table has a column of capacity for each cell (--cells-by file "
         "reads it as one cell)"});
    if (wide_->counts_rows()) table_->notes.push_back({kRowsAreCounted});
  }
  key_column_ = kind.key_column;
  layout_ = kind.make(*table_);
  for (const KeptRow& row : preview_.rows) pass_on(row.row());
  preview_.rows.clear();
}

/// Comments, repeated headers and footers.
bool TableReader::is_aside(const io::Row& row) {
  const std::string_view key = field_at(row, key_column_).text;
  const std::string_view lead = field_at(row, indent_of(row)).text;
  if (lead.empty() || looks_like_number(lead) || io::is_missing_mark(lead)) return false;
  if (!footer_ && preview_.columns[Meaning::kAge] && is_age_in_words(key)) return false;
  const bool is_lone_text =
      width_of(row) == indent_of(row) + 1 &&
      (preview_.headers.size() > 1 || lead.find(' ') != std::string_view::npos);
  // A date or a time starts a row, but "140 rows" does not.
  if (io::is_digit(lead.front()) &&
      (!is_lone_text || row.unterminated || (!footer_ && !holds_curves_ && fields_->date({lead}))))
    return false;
  const bool is_short = row.fields.size() < std::min(least_filled_, preview_.headers.size());
  if (looks_like_number(key) && !(is_short && lead.find(' ') != std::string_view::npos) && !footer_)
    return false;
  if (lead.starts_with('#') || lead.starts_with("//") || lead.starts_with("```") ||
      std::any_of(preview_.above.begin(), preview_.above.end(),
                  [&](const KeptRow& earlier) { return repeats(row, earlier); })) {
    return true;
  }
  if (looks_like_number(key) && !is_short) return false;
  // A word in place of one number is a fault in a row, and is named as that.
  const auto numbers = std::ranges::count_if(
      row.fields, [](const io::Field& field) { return looks_like_number(field.text); });
  const bool is_text = is_short || (numbers == 0 && preview_.headers.size() > 1) ||
                       lead.ends_with(':') ||
                       (indent_of(row) == key_column_ && lead.find(' ') != std::string_view::npos &&
                        !fields_->date({lead}));
  if (!is_lone_text && !is_text && !names_a_total(lead) && !footer_) return false;
  if (row.unterminated && is_short && lead.find(' ') == std::string_view::npos && !footer_)
    return false;
  if (!footer_) footer_.emplace(row);
  return true;
}

void TableReader::check_width(const io::Row& row) {
  const size_t expected = preview_.headers.size();
  const size_t given = row.fields.size();
  const size_t filled = width_of(row);
  // Spreadsheets leave out the empty fields at the end of a row. A row that is shorter than any
  // before it was filled has lost one, and the rest may have moved.
  const bool is_first = last_width_ == 0;
  const bool is_short =
      preview_.format.delimiter != 0 && given < expected &&
      (is_first ? given <= key_column_ || preview_.format.delimiter == ' '
                : given < least_filled_ || (row.unterminated && given < last_width_));
  if (filled > expected || is_short) {
    fields_->fail(row, concat("the row has ",
                              counted(static_cast<int64_t>(is_short ? given : filled), "field"),
                              ", but the ", preview_.has_header ? "header" : "first row", " has ",
                              expected, " (see --delimiter)"));
  }
  // A number that is shorter than in each of many rows before has lost its last digits.
  constexpr int64_t kManyRows = 20;
  const size_t length = row.fields.back().text.size();
  if (row.unterminated && rows_taken_ >= kManyRows && length < shortest_last_field_)
    fields_->fail(row, "the row is cut short");
  shortest_last_field_ = std::min(shortest_last_field_, length);
  least_filled_ = std::min(least_filled_, filled);
  last_width_ = given;
}

/// A test that is restarted writes its title, its settings and its header again.
bool TableReader::is_in_preamble(const io::Row& row) {
  if (preview_.header_at == 0) return false;
  const std::string_view first = row.fields.front().text;
  if (!in_preamble_ && !first.empty() && io::is_digit(first.front())) return false;
  const bool is_header = repeats(row, preview_.above[preview_.header_at]);
  if (is_header) footer_.reset();
  const bool is_data = looks_like_number(field_at(row, key_column_).text) &&
                       2 * width_of(row) > preview_.headers.size() &&
                       (row.fields.size() == last_width_ || looks_like_number(first));
  in_preamble_ = !is_header && !is_data && (in_preamble_ || repeats(row, preview_.above.front()));
  return in_preamble_;
}

io::Row TableReader::without_side_notes(io::Row row) {
  const size_t width = preview_.headers.size();
  // In text, a field too many may be a split number, unless an empty one sets it apart.
  if (row.fields.size() <= width || holds_curves_ || width_of(row) <= width ||
      (preview_.format.delimiter != 0 && !row.fields[width].text.empty()))
    return row;
  row.fields = row.fields.first(width);
  ++side_notes_;
  return row;
}

void TableReader::pass_on(const io::Row& whole) {
  // Nearly every row is whole, and starts with a number.
  if (whole.fields.size() == preview_.headers.size() && !footer_ && !in_preamble_ &&
      !std::isnan(whole.fields.front().number) && io::is_digit(whole.fields.front().text.front())) {
    return take(whole);
  }
  const io::Row row = without_side_notes(whole);
  if (row.fields.size() < whole.fields.size() && width_of(row) == 0) return;
  if (is_in_preamble(row) || is_aside(row)) {
    ++asides_;
    return;
  }
  // Before the first row it is a comment on the columns.
  if (rows_taken_ == 0 && footer_ && width_of(footer_->row()) <= preview_.headers.size() && !wide_)
    footer_.reset();
  if (footer_) {
    const io::Row text = footer_->row();
    fields_->fail(text, in_quotes(field_at(text, indent_of(text)).text) +
                            " stands among the rows, but is not one");
  }
  take(row);
}

/// A file that ends without a line end may have been caught in the middle of a row.
void TableReader::take(const io::Row& row) {
  try {
    check_width(row);
    layout_->add(row);
    ++rows_taken_;
  } catch (const InputError&) {
    if (!row.unterminated || (rows_taken_ == 0 && row.fields.size() >= preview_.headers.size()))
      throw;
    add_count(table_->notes,
              "a last row that is cut short, as if it were still being written, was left out", 1);
  }
}

Reading TableReader::reading() const {
  Reading reading{table_->layout, preview_.format.description};
  if (fields_->has_decimal_commas()) reading.format += ", decimal commas";
  for (size_t i = 0; i < preview_.headers.size(); ++i) {
    const std::string& use = table_->uses[i];
    if (use.empty() && preview_.headers[i].empty()) continue;
    reading.columns.push_back({preview_.headers[i], use.empty() ? "not used" : use});
  }
  return reading;
}

void TableReader::finish(FileContents& contents) {
  is_working_ = true;
  if (!layout_) start();
  if (rows_taken_ == 0) throw io::NoData(kNoRows);
  for (const Note& note : fields_->notes()) add_note(table_->notes, note);
  add_count(table_->notes, "lines of comments, totals or repeated headers were passed over",
            asides_);
  add_count(table_->notes, "notes beside the table were passed over", side_notes_);
  if (!preview_.format.guessed_encoding.empty()) {
    table_->notes.push_back(
        {concat("the text is not UTF-8, and was read as ", preview_.format.guessed_encoding,
                " (--encoding names another)")});
  }
  FileContents found;
  layout_->finish(found);
  found.readings[reading()].push_back(preview_.place.shown());
  found.named_columns.insert(preview_.columns.named().begin(), preview_.columns.named().end());
  contents.add(std::move(found));
}

}  // namespace batteryrul::data
