#include <algorithm>
#include <deque>

#include "age_column.h"
#include "batteryrul/io/names.h"
#include "cells/rows_into_cells.h"
#include "columns/header_words.h"
#include "conditions/own_conditions.h"
#include "labels/default_threshold.h"
#include "registry.h"

namespace batteryrul::data {
namespace {

/// The version of the table that `prepare` writes. It has no such column while this is 1.
constexpr double kPreparedVersion = 1;
/// It rides along under a name that no header gives, until it is turned into SOH.
constexpr const char* kLossColumn = "Loss";
constexpr const char* kVersionHeader = "batteryrul_format";

/// A row per cycle.
class RowPerCycle : public Layout {
 public:
  explicit RowPerCycle(TableContext& table) : table_(table), fields_(table.fields) {
    const TablePreview& preview = table.preview;
    table.use(Meaning::kCell, "cell");
    cycle_ = table.use(Meaning::kCycle, "cycle");
    if (!cycle_) cycle_ = table.use(Meaning::kAge, "age");
    if (cycle_) choose_age_unit();
    life_ = table.use_if_readable(Meaning::kCycleLife, "end of life; never an input");
    for (const auto& [meaning, name] : {std::pair{Meaning::kCapacity, "capacity_ah"},
                                        {Meaning::kSoh, "soh"},
                                        {Meaning::kRul, "rul"}}) {
      if (const std::optional<Match> match = table.use(meaning, name))
        sources_.push_back({name, *match});
    }
    if (const auto match = table.use_if_readable(Meaning::kMeanTemperature, "temperature_mean_c"))
      sources_.push_back({"temperature_mean_c", *match});
    if (const auto match = table.use(Meaning::kLoss, "capacity that is lost"))
      sources_.push_back({kLossColumn, *match});
    if (lists_discharges()) state_ = table.use(Meaning::kState, "which rows are discharges");
    for (const size_t column : preview.columns.set_aside()) table.uses[column] = "set aside";
    for (size_t column = 0; column < preview.headers.size(); ++column) {
      if (table.uses[column].empty()) add_other_column(column);
    }
    if (!cycle_) table.notes.push_back({kRowsAreCounted});
  }

  void add(const io::Row& row) override {
    if (version_ && fields_.number(row, *version_) > kPreparedVersion) {
      fields_.reject(row, *version_, "so it is from a newer batteryrul; upgrade to read it");
    }
    LabelledRows& rows = rows_of(row);
    RawCell& raw = rows.raw;
    if (state_ && !is_discharge(row, *state_)) {
      return add_count(raw.cell.notes, "rows that are no discharge were left out", 1);
    }
    std::vector<double>& cycles = raw.cell.columns.front().values;
    const double cycle = cycle_ ? age_in(row) : static_cast<double>(cycles.size() + 1);
    if (std::isnan(cycle))
      return add_count(raw.cell.notes, "rows without a cycle number were left out", 1);
    // Nothing is kept until all of the row has been read, as the last may prove to be cut short.
    values_.clear();
    for (ColumnSource& source : sources_) values_.push_back(value_of(row, source));
    if (!sources_.empty() && sources_.front().name == "capacity_ah")
      check_unitless(table_, row, Meaning::kCapacity, values_.front());
    if (life_) values_.push_back(fields_.measure(row, life_));
    const std::optional<Match>& charge = table_.preview.columns[Meaning::kChargeCapacity];
    if (charge)
      raw.charged_ah.push_back(std::abs(charge->convert(fields_.peek(row, charge->column))));

    if (!cycles.empty() && cycle <= cycles.back()) rows.falls.push_back({cycles.size(), row.line});
    cycles.push_back(cycle);
    take_labels(row, raw.cell.conditions, cycles.size() == 1);
    if (standing_) raw.cell.standings.push_back(standing_named(field_at(row, *standing_).text));
    if (const double share = fraction_ ? fields_.number(row, *fraction_) : kMissing; share > 0)
      raw.stated_eol_fraction = share;
    if (unit_column_) {
      const Unit* unit = find_unit(Dimension::kAge, field_at(row, *unit_column_).text);
      if (unit) raw.cell.age_unit = unit->shown;
    }
    for (size_t i = 0; i < values_.size(); ++i)
      raw.cell.columns[i + 1].values.push_back(values_[i]);
  }

  void finish(FileContents& contents) override {
    const ColumnMap& columns = table_.preview.columns;
    const bool soh_has_unit = columns[Meaning::kSoh] && columns[Meaning::kSoh]->unit;
    const size_t first = contents.raw_cells.size();
    keep_steady_labels();
    for (size_t i = 0; i < groups_.size(); ++i) {
      LabelledRows& rows = groups_[i];
      if (rows.raw.cell.size() == 0) continue;
      rows.raw.origin = {table_.preview.place, labels_.label(table_, i)};
      const bool is_labelled = !rows.raw.origin.label.empty();
      if (groups_.size() > 1 && rows.raw.cell.size() == 1 && names_a_total(rows.raw.origin.label)) {
        contents.omissions.push_back({{table_.preview.place.path, rows.raw.origin.label},
                                      "is a row that sums up the others"});
        continue;
      }
      for (RawCell& raw : sort_into_cells(std::move(rows), is_labelled)) {
        finish_columns(raw);
        if (columns[Meaning::kLoss]) take_loss(raw, *columns[Meaning::kLoss]);
        tidy_measures(raw, soh_has_unit);
        raw.is_dated = dates_ && !dates_->holds_durations();
        raw.rating = table_.rating;
        raw.is_prepared = table_.preview.is_prepared;
        if (!raw.cell.age_unit.empty())
          add_note(raw.cell.notes, {kAgeUnitNote + raw.cell.age_unit});
        for (const Note& note : table_.notes) {
          if (note.count == 0 || contents.raw_cells.size() == first) add_note(raw.cell.notes, note);
        }
        contents.raw_cells.push_back(std::move(raw));
      }
    }
    if (contents.raw_cells.size() == first) throw io::NoData("has no row with a cycle number");
  }

 private:
  struct ColumnSource {
    std::string name;
    Match match;
    /// Nothing has been seen in it yet, so it may still prove to be text.
    bool is_unproven = false;
    bool is_text = false;
  };

  struct TextColumn {
    size_t column;
    std::string name;
    bool varies;
  };

  void choose_age_unit() {
    const TablePreview& preview = table_.preview;
    const Unit* unit =
        cycle_->unit ? cycle_->unit : unit_at_end(Dimension::kAge, preview.headers[cycle_->column]);
    if (unit) age_unit_ = unit->shown;
    if (!preview.columns[Meaning::kAge]) return;
    dates_ = DateColumn::of(table_, cycle_->column);
    // A duration has its own unit, whatever the header says.
    if (dates_ && cycle_->unit && !dates_->holds_durations()) dates_.reset();
    if (!dates_) return;
    dates_->require_one_reading();
    age_unit_ = "days";
    table_.uses[cycle_->column] =
        dates_->holds_durations() ? "age, in days" : "age, in days since the first date";
  }

  double age_in(const io::Row& row) {
    const io::Field& field = field_at(row, cycle_->column);
    const bool has_words = std::isnan(field.number) && !looks_like_number(field.text);
    if (const auto worded = has_words && !dates_ ? age_in_words(field.text) : std::nullopt;
        worded && (!worded->unit || worded->unit->shown == age_unit_))
      return worded->value;
    if (!dates_) return fields_.measure(row, cycle_);
    const double days = dates_->days(row);
    if (std::isnan(days) && !io::is_missing_mark(field.text))
      fields_.reject(row, cycle_->column, "which is not a date like those before it");
    return days;
  }

  /// A loss is a share of the first capacity, or a charge that the rating is needed for.
  void take_loss(RawCell& raw, const Match& match) const {
    const std::string& header = table_.preview.headers[match.column];
    const Unit* charge = match.unit ? nullptr : unit_at_end(Dimension::kCharge, header);
    if (charge && !table_.options.nominal_ah) {
      throw InputError(
          table_.preview.place.shown(), ": ", in_quotes(header),
          " is a loss of capacity, so give the capacity that it is lost from with --nominal-ah");
    }
    std::vector<Column>& columns = raw.cell.columns;
    std::erase_if(columns, [](const Column& column) {
      return column.name == "soh" || column.name == "capacity_ah";
    });
    Column& loss = *std::ranges::find(columns, kLossColumn, &Column::name);
    double furthest = 0;
    for (const double value : loss.values)
      furthest = std::abs(value) > std::abs(furthest) ? value : furthest;
    const bool is_percent = !match.unit && !charge && std::abs(furthest) > 1;
    const double scale = (furthest < 0 ? -1 : 1) * (charge ? charge->scale : is_percent ? 0.01 : 1);
    for (double& value : loss.values)
      value = (charge ? *table_.options.nominal_ah : 1) - scale * value;
    loss.name = charge ? "capacity_ah" : "soh";
    add_note(raw.cell.notes, {concat(in_quotes(header), " was read as the capacity that is lost")});
    if (match.unit || charge || is_percent) return;
    add_warning(raw.cell.notes,
                "the loss has no unit, and was read as a fraction; --unit loss=percent changes it");
  }

  static bool is_discharge(const io::Row& row, const Match& state) {
    return direction_named(field_at(row, state.column).text) == Direction::kDischarge;
  }

  /// Whether there is a row for each charge and each discharge, rather than for each cycle.
  bool lists_discharges() const {
    const std::optional<Match>& state = table_.preview.columns[Meaning::kState];
    return state &&
           std::any_of(table_.preview.rows.begin(), table_.preview.rows.end(),
                       [&](const KeptRow& kept) { return is_discharge(kept.row(), *state); });
  }

  void add_other_column(size_t column) {
    const TablePreview& preview = table_.preview;
    std::string name = io::snake_case(preview.headers[column]);
    if (!preview.has_header && io::is_digit(name.front())) name.insert(0, "column_");
    if (name == kVersionHeader) version_ = column;
    if (name == kEolFractionColumn && preview.is_prepared) {
      fraction_ = column;
      table_.uses[column] = "the SOH at which life ends";
      return;
    }
    if (name == "comparable" || name == "age_unit") {
      (name == "comparable" ? standing_ : unit_column_) = column;
      table_.uses[column] =
          name == "comparable" ? "which cycles are comparable" : "unit of the age";
      return;
    }
    if (name.empty() || name.starts_with("unnamed_") || version_ == column ||
        io::is_one_of(name, "index idx row level_0")) {
      return;
    }
    size_t numbers = 0;
    size_t words = 0;
    for (size_t i = 0; i < preview.rows.size() && numbers + words < 50; ++i) {
      const io::Field field = field_at(preview.rows[i].row(), column);
      const bool is_number = fields_.holds_number(preview.rows[i].row(), column);
      if (is_number || !io::is_missing_mark(field.text)) ++(is_number ? numbers : words);
      durations_[column] = durations_[column] || is_duration(field);
    }
    const bool is_timed = durations_[column] && numbers == 0;
    if ((words > numbers && !is_timed) || holds_dates(column)) {
      leave_out_text(column);
    } else if (gives_life_away(name)) {
      table_.uses[column] = "not used: a label";
      table_.notes.push_back({concat("the column ", in_quotes(preview.headers[column]),
                                     " tells how long the cell lived, so it was left out")});
    } else {
      table_.uses[column] = unused_name(name) + (is_timed ? ", read in s" : "");
      sources_.push_back({unused_name(name), {column}, numbers + words == 0});
      const std::optional<Match>& specific = preview.columns[Meaning::kSpecificCapacity];
      if (!specific || specific->column != column || preview.columns[Meaning::kCapacity])
        fields_.make_optional(column);
      durations_[column] = is_timed;
    }
  }

  /// A date is no measurement, even as a workbook's day number.
  bool holds_dates(size_t column) const {
    const std::optional<Match>& date = table_.preview.columns[Meaning::kDate];
    return date && date->column == column &&
           fields_.date(field_at(table_.preview.rows.front().row(), column));
  }

  void leave_out_text(size_t column) {
    table_.uses[column] = "not used: text";
    texts_.push_back({column, io::snake_case(table_.preview.headers[column]), holds_dates(column)});
  }

  /// A cell has a label for each column of text, which may stand in its first row alone.
  void take_labels(const io::Row& row, Conditions& labels, bool is_first_row) {
    for (size_t i = 0; i < texts_.size(); ++i) {
      if (is_first_row || i == labels.size()) labels.push_back({texts_[i].name, "", kMissing});
      if (texts_[i].varies) continue;
      const std::string_view text = io::trimmed(field_at(row, texts_[i].column).text);
      if (text == labels[i].text || io::is_missing_mark(text)) continue;
      texts_[i].varies = !labels[i].text.empty();
      labels[i].text = text;
    }
  }

  /// Text that stays the same within each cell is one of its conditions.
  void keep_steady_labels() {
    std::vector<std::string> left_out;
    for (size_t i = 0; i < texts_.size(); ++i) {
      const TextColumn& text = texts_[i];
      if (!text.varies && !tells_the_outcome(text.name) && text.name == unused_name(text.name)) {
        table_.uses[text.column] = text.name + ", a label";
        continue;
      }
      left_out.push_back(in_quotes(table_.preview.headers[text.column]));
      for (LabelledRows& rows : groups_) {
        if (i < rows.raw.cell.conditions.size()) rows.raw.cell.conditions[i].text.clear();
      }
    }
    for (LabelledRows& rows : groups_)
      std::erase_if(rows.raw.cell.conditions,
                    [](const Condition& each) { return each.text.empty(); });
    if (!left_out.empty())
      table_.notes.push_back({"columns of text were left out (" + join_some(left_out, 4) + ")"});
  }

  static bool is_duration(const io::Field& field) {
    double days = 0;
    return field.kind == io::Field::Kind::kDays
               ? io::parse_plain_number(field.text, '.', days) && days < io::kLongestDurationDays
               : io::parse_duration(field.text).has_value();
  }

  std::string unused_name(const std::string& wanted) const {
    const auto is_taken = [&](const std::string& name) {
      return name == "cell" || column_precedes(name, "") ||
             std::any_of(sources_.begin(), sources_.end(), [&](auto& s) { return s.name == name; });
    };
    std::string name = wanted;
    for (int copy = 2; is_taken(name); ++copy) name = concat(wanted, "_", copy);
    return name;
  }

  double value_of(const io::Row& row, ColumnSource& source) {
    const size_t column = source.match.column;
    if (source.is_unproven && !io::is_missing_mark(field_at(row, column).text)) {
      source.is_unproven = false;
      source.is_text = !fields_.holds_number(row, column);
      if (source.is_text) leave_out_text(column);
    }
    if (source.is_text) return kMissing;
    return durations_[column] ? fields_.seconds(row, source.match)
                              : source.match.convert(fields_.number(row, column));
  }

  LabelledRows& rows_of(const io::Row& row) {
    const size_t index = labels_.of(table_, row);
    if (index == groups_.size()) {
      // Cells mostly come one after another, so the one before is done and needs no spare room.
      if (index > 0) groups_.back().raw.shrink();
      std::vector<Column>& columns = groups_.emplace_back().raw.cell.columns;
      columns.push_back({"cycle", {}});
      groups_.back().raw.cell.age_unit = age_unit_;
      for (const ColumnSource& source : sources_) {
        const std::optional<Match>& specific = table_.preview.columns[Meaning::kSpecificCapacity];
        if (specific && source.match.column == specific->column)
          groups_.back().raw.specific_capacity = source.name;
      }
      for (const ColumnSource& source : sources_) columns.push_back({source.name, {}});
      // It rides along as a column until the rows are sorted into cells.
      if (life_) columns.push_back({"cycle_life", {}});
    }
    return groups_[index];
  }

  void finish_columns(RawCell& raw) const {
    std::vector<Column>& columns = raw.cell.columns;
    if (life_) {
      if (const double life = columns.back().values.back(); life > 0) raw.stated_life = life;
      columns.pop_back();
    }
    for (size_t i = sources_.size(); i-- > 0;) {
      if (sources_[i].is_text) columns.erase(columns.begin() + static_cast<std::ptrdiff_t>(i) + 1);
    }
    raw.shrink();
  }

  TableContext& table_;
  FieldReader& fields_;
  std::optional<Match> cycle_;
  std::optional<DateColumn> dates_;
  std::optional<Match> life_;
  std::optional<Match> state_;
  std::optional<size_t> version_;
  std::optional<size_t> standing_;
  std::optional<size_t> unit_column_;
  std::optional<size_t> fraction_;
  std::string age_unit_;
  std::vector<ColumnSource> sources_;
  /// Those of the row that is being read.
  std::vector<double> values_;
  /// Per column of the file, whether it holds times such as 01:02:03.
  std::vector<bool> durations_ = std::vector<bool>(table_.preview.headers.size());
  std::vector<TextColumn> texts_;
  LabelIndex labels_;
  std::deque<LabelledRows> groups_;
};

}  // namespace

std::optional<Recognised> row_per_cycle(const TablePreview& preview, const std::string& source) {
  const ColumnMap& columns = preview.columns;
  std::optional<Match> key = columns[Meaning::kCycle];
  if (key && preview.headers.size() == 1) throw io::NoData("has nothing but cycle numbers");
  for (const Meaning meaning : {Meaning::kCapacity, Meaning::kSoh, Meaning::kLoss,
                                Meaning::kSpecificCapacity, Meaning::kRul}) {
    if (!key && columns[meaning])
      key = columns[Meaning::kAge] ? columns[Meaning::kAge] : columns[meaning];
  }
  // An age that counts cycles stands for a cycle number.
  const std::optional<Match>& age = columns[Meaning::kAge];
  if (!key && age && !age->unit && age_hint_of(preview.headers[age->column]) &&
      preview.headers.size() > 1)
    key = age;
  if (!key) return std::nullopt;
  const std::vector<std::string_view> keys = first_texts(preview, key->column);
  const auto numbers = std::count_if(keys.begin(), keys.end(), [](std::string_view text) {
    return looks_like_number(text) || (!text.empty() && io::is_digit(text.front())) ||
           io::parse_date(text) || is_age_in_words(text);
  });
  if (numbers <= (io::is_named_as_data(preview.place.path) ? 0 : std::ssize(keys) / 2)) {
    throw io::NoData("has no column of numbers under ", in_quotes(preview.headers[key->column]));
  }
  return Recognised{source + "table of cycles", make_layout<RowPerCycle>, key->column};
}

}  // namespace batteryrul::data
