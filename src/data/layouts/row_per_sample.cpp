#include <algorithm>
#include <deque>

#include "batteryrul/core/statistics.h"
#include "biologic.h"
#include "registry.h"

namespace batteryrul::data {
namespace {

/// A row per sample, from any cycler.
class RowPerSample : public Layout {
 public:
  explicit RowPerSample(TableContext& table) : table_(table), fields_(table.fields) {
    choose_clock();
    table.use(Meaning::kCell, "cell");
    cycle_ = table.use(Meaning::kCycle, "the cycler's cycle number");
    state_ = table.use(Meaning::kState, "direction of the current");
    if (!state_ || !table.preview.columns[Meaning::kStep] ||
        state_->column != table.preview.columns[Meaning::kStep]->column) {
      step_ = table.use(Meaning::kStep, "step");
    }
    current_ = table.use(Meaning::kCurrent, "current");
    biologic_ = BioLogicCurrent::of(table.preview);
    if (biologic_) biologic_->describe(table);
    voltage_ = table.use(Meaning::kVoltage, "voltage");
    temperature_ = table.use_if_readable(Meaning::kTemperature, "temperature");
    counters_ = {table.use(Meaning::kCapacity, "capacity"),
                 table.use_if_readable(Meaning::kChargeCapacity, "charge capacity"),
                 table.use_if_readable(Meaning::kEnergy, "energy")};
    resistance_ = table.use_if_readable(Meaning::kResistance, "internal resistance");
    rul_ = table.use(Meaning::kRul, "rul");
    if (time_ && !time_->unit) infer_time_unit();
  }

  void add(const io::Row& row) override {
    Track& track = track_of(row);
    Sample& sample = sample_;
    sample.time_s = time_ ? fields_.seconds(row, *time_) : time_by_date(row, track);
    sample.current_a = fields_.measure(row, current_);
    sample.voltage_v = fields_.measure(row, voltage_);
    sample.temperature_c = fields_.measure(row, temperature_);
    sample.resistance_ohm = fields_.measure(row, resistance_);
    sample.rul = fields_.measure(row, rul_);
    for (size_t i = 0; i < kCounters; ++i) sample.counters[i] = fields_.measure(row, counters_[i]);
    if (biologic_) sample.current_a = biologic_->amperes(fields_, row, sample.time_s);
    // Some exports give these only where they change.
    if (const double cycle = fields_.measure(row, cycle_); !std::isnan(cycle)) track.cycle = cycle;
    if (step_) track.step.follow(field_at(row, step_->column).text);
    if (state_ && track.state_word.follow(field_at(row, state_->column).text)) {
      track.state = direction_named(track.state_word.text);
    }
    sample.cycle = track.cycle;
    sample.step = track.step.changes + track.state_word.changes;
    sample.state = track.state;

    if (std::isnan(sample.time_s + sample.current_a + sample.voltage_v)) {
      ++track.incomplete_rows;
      return;
    }
    if (current_ && !current_->unit)
      check_unitless(table_, row, Meaning::kCurrent, sample.current_a);
    if (!voltage_->unit) check_unitless(table_, row, Meaning::kVoltage, sample.voltage_v);
    if (date_) remember_date(field_at(row, date_->column), track);
    track.segmenter.add(sample);
  }

  void finish(FileContents& contents) override {
    for (size_t i = 0; i < tracks_.size(); ++i) {
      Track& track = tracks_[i];
      Curves curves = track.segmenter.finish();
      if (curves.setbacks > 2 && curves.setbacks > curves.samples / 10) {
        throw InputError(table_.preview.place.shown(), ": the time runs backwards in ",
                         curves.setbacks, " of ", curves.samples,
                         " rows; sort the rows by time, or name the right ",
                         "columns with --column time=HEADER and --column cell=HEADER");
      }
      check_seconds(curves);
      check_amperes(curves);
      curves.origin = {table_.preview.place, labels_.label(table_, i)};
      curves.header_line = join(table_.preview.headers);
      curves.layout = table_.layout;
      curves.rating = table_.rating;
      set_dates(track, curves);
      add_count(curves.notes, kIncompleteRowsNote, track.incomplete_rows);
      for (const Note& note : table_.notes)
        add_note(curves.notes, {note.what, i == 0 ? note.count : 0, note.is_warning});
      contents.curves.push_back(std::move(curves));
    }
  }

 private:
  /// A column whose text matters only when it changes.
  struct Followed {
    bool follow(std::string_view now) {
      if (now.empty() || now == text) return false;
      text = now;
      ++changes;
      return true;
    }
    std::string text;
    double changes = 0;
  };

  /// What is kept per cell, since their rows may alternate.
  struct Track {
    explicit Track(const ReadOptions& options) : segmenter(options) {}
    Segmenter segmenter;
    double cycle = 0;
    Followed step;
    Followed state_word;
    Direction state = Direction::kUnknown;
    int64_t incomplete_rows = 0;
    std::optional<io::Date> start;
    std::string last_date;
    io::Field::Kind last_date_kind = io::Field::Kind::kText;
    /// Where dates are the only clock: the one before, and the seconds since the first.
    std::optional<io::Date> former_date;
    double clock_s = 0;
  };

  Track& track_of(const io::Row& row) {
    constexpr int64_t kLongTurn = 100;
    if (!table_.preview.columns[Meaning::kCell] && !tracks_.empty()) return tracks_.front();
    const size_t index = labels_.of(table_, row);
    if (index == tracks_.size()) tracks_.emplace_back(table_.options);
    if (index != active_ && std::exchange(turn_rows_, 0) > kLongTurn)
      tracks_[active_].segmenter.pause();
    ++turn_rows_;
    return tracks_[active_ = index];
  }

  /// "Time" may hold dates, and "Timestamp" plain seconds.
  void choose_clock() {
    ColumnMap& columns = table_.preview.columns;
    const auto holds_dates = [&](const Match& match) {
      const io::Field field = field_at(table_.preview.rows.front().row(), match.column);
      const bool is_number = field.kind != io::Field::Kind::kDays && looks_like_number(field.text);
      return fields_.date(field) && (!is_number || (!match.unit && counts_days(match.column)));
    };
    std::optional<Match>& time = columns[Meaning::kTime];
    std::optional<Match>& date = columns[Meaning::kDate];
    if (time && date && time->column == date->column) date.reset();
    if (time && holds_dates(*time)) {
      date = std::exchange(time, std::nullopt);
    } else if (!time && !fields_.date(field_at(table_.preview.rows.front().row(), date->column))) {
      time = std::exchange(date, std::nullopt);
    }
    time_ = table_.use(Meaning::kTime, "time");
    date_ = table_.use(Meaning::kDate, time_ ? "date" : "date and time");
  }

  /// A workbook's dates that have lost their format are day numbers, which hardly move.
  bool counts_days(size_t column) const {
    const std::vector<KeptRow>& rows = table_.preview.rows;
    const double moved =
        fields_.peek(rows.back().row(), column) - fields_.peek(rows.front().row(), column);
    return fields_.peek(rows.front().row(), column) < 1e5 &&
           moved < 0.04 * static_cast<double>(rows.size());
  }

  /// "TestTime" may be in milliseconds, seconds, minutes or hours. The capacity counter tells
  /// which, or else the dates.
  void infer_time_unit() {
    const std::optional<Match>& counter = counters_[kCapacityCounter];
    const bool by_counter = current_ && current_->unit && counter && counter->unit;
    if (!by_counter && !date_) return;
    std::vector<double> seconds_per_unit;
    std::array<double, 3> former = {kMissing, kMissing, kMissing};
    for (const KeptRow& kept : table_.preview.rows) {
      const io::Row row = kept.row();
      if (!looks_like_number(field_at(row, time_->column).text)) continue;
      const auto size_of = [&](const Match& match) {
        return std::abs(match.convert(fields_.peek(row, match.column)));
      };
      const std::optional<io::Date> date =
          by_counter ? std::nullopt : fields_.date(field_at(row, date_->column));
      // The time, what moves with it, and how fast that moves in a second.
      const std::array<double, 3> now = {fields_.peek(row, time_->column),
                                         by_counter ? size_of(*counter)
                                         : date     ? std::fmin(date->month_first, date->day_first)
                                                    : kMissing,
                                         by_counter ? size_of(*current_) / 3600 : 1};
      // Dates to the minute say nothing of samples that are closer.
      if (!by_counter && now[1] == former[1]) continue;
      const double ratio = (now[1] - former[1]) / now[2] / (now[0] - former[0]);
      if (ratio > 0 && std::isfinite(ratio)) seconds_per_unit.push_back(ratio);
      former = now;
    }
    const double typical = median(seconds_per_unit);
    for (const Unit& unit : kUnits) {
      if (unit.dimension != Dimension::kTime || unit.scale == 1) continue;
      if (!(std::abs(typical / unit.scale - 1) < 0.2)) continue;
      time_->unit = &unit;
      table_.uses[time_->column] = concat("time, read in ", unit.shown);
      table_.notes.push_back({concat("the time has no unit, and ",
                                     by_counter ? "the capacity counter shows" : "the dates show",
                                     " it to be in ", unit.shown)});
    }
  }

  /// Without a unit or a counter, only an absurd speed shows that the time is not in seconds.
  void check_seconds(Curves& curves) const {
    constexpr double kQuickestS = 120;
    if (!time_ || time_->unit || counters_[kCapacityCounter]) return;
    const auto is_quick = [](const CurrentSegment& segment) { return segment.time_s < kQuickestS; };
    const auto is_full = [](const CurrentSegment& segment) {
      return segment.cc.exists() && std::abs(segment.swing_v()) > 0.5;
    };
    const auto full = std::find_if(curves.segments.begin(), curves.segments.end(), is_full);
    if (full == curves.segments.end() || !std::all_of(full, curves.segments.end(), is_quick))
      return;
    if (full->time_s < 0.5 * full->cc.samples) {
      throw InputError(table_.preview.place.shown(), ": ",
                       in_quotes(table_.preview.headers[time_->column]),
                       " is ambiguous without a unit, and too quick for seconds; settle it with ",
                       "--unit time=h, --unit time=min or --unit time=s");
    }
    add_note(curves.notes, {"the time has no unit and was read in seconds, though that makes every "
                            "step quicker than two minutes (--unit time=min changes it)"});
  }

  /// Milliamperes that are taken for amperes give a cell of a size that hardly exists.
  void check_amperes(const Curves& curves) const {
    if (!current_ || current_->unit) return;
    for (const CurrentSegment& segment : curves.segments) {
      if (segment.ah <= kLargestUnitlessAh || !segment.cc.exists()) continue;
      throw InputError(
          table_.preview.place.shown(), ": ", in_quotes(table_.preview.headers[current_->column]),
          " is ambiguous without a unit, and in amperes gives ", rounded_text(segment.ah),
          " Ah; settle it with --unit current=mA or --unit current=A");
    }
  }

  /// From one row to the next, the reading of 01/02 that moves the least is the true one.
  double time_by_date(const io::Row& row, Track& track) {
    const io::Field field = field_at(row, date_->column);
    if (io::is_missing_mark(field.text)) return kMissing;
    const std::optional<io::Date> date = fields_.date(field);
    if (!date) fields_.reject(row, date_->column, "which is not a date");
    if (const std::optional<io::Date> former = std::exchange(track.former_date, date)) {
      const double one = date->month_first - former->month_first;
      const double other = date->day_first - former->day_first;
      const double step_s = std::isnan(one) || std::abs(other) < std::abs(one) ? other : one;
      if (std::isnan(step_s))
        fields_.reject(row, date_->column, "whose day and month have changed places");
      track.clock_s += step_s;
    }
    // Far from 0, so that a step back is never taken for a clock that restarts.
    constexpr double kOrigin = 1e6;
    return kOrigin + track.clock_s;
  }

  void remember_date(const io::Field& field, Track& track) {
    if (field.text.empty()) return;
    if (track.last_date.empty()) track.start = fields_.date(field);
    track.last_date = field.text;
    track.last_date_kind = field.kind;
  }

  /// Strikes out a reading of the dates that the length of the test rules out.
  void set_dates(const Track& track, Curves& curves) const {
    constexpr double kWeek = 7 * 86400.0;
    std::optional<io::Date> start = track.start;
    std::optional<io::Date> end = fields_.date({track.last_date, track.last_date_kind});
    if (!start || !end) return;
    const auto error_s = [&](double io::Date::*order) {
      return std::abs((*end).*order - (*start).*order - curves.duration_s);
    };
    const double least_s =
        std::fmin(error_s(&io::Date::month_first), error_s(&io::Date::day_first));
    if (std::isnan(least_s)) return;
    for (const auto order : {&io::Date::month_first, &io::Date::day_first}) {
      if (!(error_s(order) <= least_s + kWeek)) (*start).*order = (*end).*order = kMissing;
    }
    curves.start = start;
    curves.end = end;
  }

  TableContext& table_;
  FieldReader& fields_;
  std::optional<Match> time_, date_, current_, voltage_, temperature_;
  std::optional<Match> cycle_, step_, state_, resistance_, rul_;
  std::array<std::optional<Match>, kCounters> counters_;
  std::optional<BioLogicCurrent> biologic_;
  LabelIndex labels_;
  std::deque<Track> tracks_;
  /// Filled again for each row, as clearing a new one takes as long as filling it.
  Sample sample_;
  size_t active_ = 0;
  int64_t turn_rows_ = 0;
};

/// Whether each row has a capacity of its own, all of one size, that is no counter of the current.
bool has_capacity_in_each_row(const TablePreview& preview) {
  const ColumnMap& columns = preview.columns;
  const std::optional<Match>& capacity =
      columns[Meaning::kCapacity] ? columns[Meaning::kCapacity] : columns[Meaning::kSoh];
  if (!capacity) return false;
  const auto value_at = [&](size_t row, const std::optional<Match>& match) {
    return match
               ? match->convert(loose_number(field_at(preview.rows[row].row(), match->column).text))
               : kMissing;
  };
  size_t falls = 0;
  size_t odd = 0;
  for (size_t row = 1; row < preview.rows.size(); ++row) {
    const double change = value_at(row, capacity) - value_at(row - 1, capacity);
    const double flowed =
        value_at(row, columns[Meaning::kCurrent]) / 3600 *
        (value_at(row, columns[Meaning::kTime]) - value_at(row - 1, columns[Meaning::kTime]));
    falls += change < 0 ? 1 : 0;
    odd += !(value_at(row, capacity) > value_at(0, capacity) / 4) ||
                   std::abs(std::abs(change / flowed) - 1) < 0.1 ||
                   std::abs(value_at(row, columns[Meaning::kVoltage]) /
                                value_at(0, columns[Meaning::kVoltage]) -
                            1) > 0.1
               ? 1
               : 0;
  }
  return 4 * falls >= preview.rows.size() && 8 * odd < preview.rows.size();
}

/// Whether the first rows have a cycle each, rather than many samples of one.
bool has_row_per_cycle(const TablePreview& preview) {
  const std::optional<Match>& cycle = preview.columns[Meaning::kCycle];
  const std::optional<Match>& cell = preview.columns[Meaning::kCell];
  if (!cycle) return has_capacity_in_each_row(preview);
  std::map<std::string_view, std::string_view> last_cycle;
  size_t changes = 0;
  for (const KeptRow& row : preview.rows) {
    const std::string_view number = field_at(row.row(), cycle->column).text;
    std::string_view& last = last_cycle[cell ? field_at(row.row(), cell->column).text : ""];
    if (!number.empty() && std::exchange(last, number) != number) ++changes;
  }
  return 2 * changes > preview.rows.size();
}

[[noreturn]] void refuse_half_curves(const ColumnMap& columns, bool has_clock) {
  const char* lacking = !has_clock ? "time" : columns[Meaning::kCurrent] ? "voltage" : "current";
  throw io::NoData("has no ", lacking, " column, which curves need; name it with --column ",
                   lacking, "=HEADER");
}

}  // namespace

bool holds_samples(const TablePreview& preview) {
  return preview.columns[Meaning::kVoltage] &&
         (preview.columns[Meaning::kCurrent] || BioLogicCurrent::of(preview)) &&
         !has_row_per_cycle(preview);
}

std::optional<Recognised> row_per_sample(const TablePreview& preview, const std::string& source) {
  const ColumnMap& columns = preview.columns;
  if (has_row_per_cycle(preview)) return std::nullopt;
  const bool has_clock = columns[Meaning::kTime] || columns[Meaning::kDate];
  const std::optional<Match>& voltage = columns[Meaning::kVoltage];
  if (has_clock && voltage && (columns[Meaning::kCurrent] || BioLogicCurrent::of(preview)))
    return Recognised{source + "curves", make_layout<RowPerSample>, voltage->column, true};
  constexpr size_t kRowsOfSettings = 10;
  if (!preview.place.sheet.empty() && preview.rows.size() < kRowsOfSettings && voltage)
    throw io::NoData("holds no table of cycles or curves");
  if (voltage || (has_clock && columns[Meaning::kCurrent])) refuse_half_curves(columns, has_clock);
  return std::nullopt;
}

}  // namespace batteryrul::data
