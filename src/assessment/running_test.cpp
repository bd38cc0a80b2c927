#include "running_test.h"

#include "batteryrul/io/names.h"
#include "batteryrul/io/numbers.h"
#include "experiment/predicting/predictor_state.h"
#include "life/answering/company.h"
#include "lives/knee.h"
#include "lives/life_surface.h"

namespace batteryrul::assessment {
namespace {

AssessOptions checked(AssessOptions options) {
  for (const auto& [flag, age] :
       {std::pair("--spec", options.spec), {"--at-age", options.at_age}}) {
    if (age && !(*age > 0 && std::isfinite(*age)))
      throw InputError(flag, " must be an age above 0, and not ", *age);
  }
  if (!(options.confidence > 0.5 && options.confidence < 1)) {
    throw InputError("--confidence must lie between 0.5 and 1, such as 0.95, and not be ",
                     options.confidence);
  }
  for (const double percent : options.b_life) {
    if (!(percent > 0 && percent < 100))
      throw InputError("--b-life takes percentages between 0 and 100, such as 10, and not ",
                       percent);
    if (std::ranges::count(options.b_life, percent) > 1)
      throw InputError("--b-life names ", percent, " twice");
    if (percent < 1)
      log::warn("--b-life is in percent, so ", percent, " is one cell in ", 100 / percent);
  }
  return options;
}

const experiment::Run& of_life(const experiment::Run& run) {
  require_model_of_life(run, "assess");
  return run;
}

/// The value at `time` on the line through points whose times rise.
double value_at(std::span<const double> times, std::span<const double> values, double time) {
  const size_t after = std::ranges::lower_bound(times, time) - times.begin();
  if (after == 0 || after == times.size()) return after == 0 ? values.front() : values.back();
  return std::lerp(values[after - 1], values[after],
                   (time - times[after - 1]) / (times[after] - times[after - 1]));
}

/// Numbers by their size, then labels, and gaps last.
auto order_of(const CellLife& cell, const std::string& column) {
  const auto found = std::ranges::find(cell.conditions, column, &data::Condition::name);
  const bool is_gap = found == cell.conditions.end();
  return std::tuple(is_gap, is_gap || std::isnan(found->number) ? INFINITY : found->number,
                    is_gap ? "" : found->text);
}

}  // namespace

void require_model_of_life(const experiment::Run& run, const char* command) {
  if (tasks::needs_of(run.config().task()).compares_cells) return;
  throw InputError(run.folder().string(), ": ", command,
                   " needs the pretrained model or a run of the life config; leave out the run");
}

RunningTest::RunningTest(const experiment::Run& run, const experiment::NewData& data,
                         const train::Runtime& runtime, double level, AssessOptions options)
    : options_(checked(std::move(options))),
      level_(level),
      predictor_(of_life(run), data, runtime, level) {
  if (unit() == "life" && (options_.spec || options_.at_age || !options_.by.empty())) {
    throw InputError(
        "the cells count their ages in different units, so they cannot be held to one age");
  }
  add_recorded_cells();
  add_planned_cells();
  list_conditions();
  for (CellLife& cell : cells_) {
    CellExtras& extras = extras_.emplace_back();
    if (cell.series == nullptr) continue;
    extras.knee = knee_of(*cell.series);
    if (!options_.at_age) continue;
    constexpr double kLowestLearned = 0.65;
    extras.soh_at_age = soh_at(cell, *options_.at_age);
    if (*options_.at_age > cell.age && extras.soh_at_age.value < kLowestLearned)
      cell.notes.emplace_back(
          "its SOH at that age is below the 65% that the model has learned, and only a guess");
  }
  for (const std::string& asked : options_.by) {
    const std::string column =
        std::ranges::count(conditions_, asked) > 0 ? asked : io::snake_case(asked);
    if (std::ranges::count(conditions_, column) > 0) {
      if (std::ranges::count(group_columns_, column) == 0) group_columns_.push_back(column);
    } else if (asked != "all" || options_.by.size() > 1) {
      throw InputError("--by: no condition is named ", in_quotes(asked), "; ",
                       conditions_.empty()
                           ? "the cells have none, so give --conditions, or --by all"
                           : concat("did you mean ", nearest(column, conditions_),
                                    "? The choices are ", join_some(conditions_, 24), ", or all"));
    }
  }
  constexpr size_t kMostTelling = 2;
  telling_ = group_columns_;
  for (const std::string& column : varying_conditions()) {
    if (telling_.size() < kMostTelling && std::ranges::count(telling_, column) == 0)
      telling_.push_back(column);
  }
  groups_ = groups_by(group_columns_);
  scenarios_.emplace(cells_, level);
}

void RunningTest::add_recorded_cells() {
  const samples::Fleet& fleet = predictor_.fleet();
  const eval::Calibration& calibration = predictor_.state().manifest.calibration;
  predictor_.answer(/*all_cycles=*/false, [&](const eval::Forecast& forecast) {
    if (cells_.size() >= fleet.series.size()) {
      const samples::SkippedCell& skipped = fleet.skipped[cells_.size() - fleet.series.size()];
      cells_.push_back({.name = skipped.name,
                        .age = skipped.last_cycle,
                        .notes = forecast.notes,
                        .conditions = skipped.conditions});
      return;
    }
    const samples::Series& series = fleet.series[cells_.size()];
    CellLife& cell = cells_.emplace_back(CellLife::of(series, forecast, calibration));
    // The state says so already.
    std::erase_if(cell.notes,
                  [](const auto& note) { return note.starts_with("past end of life"); });
    if (!series.copy_of.empty())
      cell.notes.push_back("a copy of " + series.copy_of + ", so groups do not count it");
  });
}

void RunningTest::add_planned_cells() {
  const size_t recorded = cells_.size();
  if (const auto& table = predictor_.state().cells.conditions) {
    for (const data::ConditionTable::Row& row : table->rows()) {
      if (!row.is_used)
        cells_.push_back(
            {.name = row.cell, .state = State::kPlanned, .conditions = row.conditions});
    }
  }
  std::optional<LifeSurface> surface;
  for (size_t i = 0; i < cells_.size(); ++i) {
    CellLife& cell = cells_[i];
    if (cell.series != nullptr || (i < recorded && cell.conditions.empty())) continue;
    if (!surface) surface.emplace(evidence());
    if (i < recorded)
      cell.notes = {"its record is of no use yet, so its conditions give the answer"};
    surface->answer(cell, level_);
  }
}

std::vector<CellLife> RunningTest::evidence() const {
  std::vector<CellLife> cells;
  std::ranges::copy_if(cells_, std::back_inserter(cells), &CellLife::is_evidence);
  const std::vector<samples::Series>& own = predictor_.fleet().series;
  if (own.empty()) return cells;
  std::set<std::pair<std::string, uint32_t>> known;
  for (const samples::Series& series : own) known.emplace(series.name, series.opening);
  for (const samples::SpentCell& other : predictor_.spent_cells()) {
    const auto life = other.curve.reaches(own.front().history_threshold / other.curve.first);
    if (!life || other.conditions.empty() || known.contains({other.name, other.opening})) continue;
    cells.push_back({.name = other.name,
                     .state = State::kSpent,
                     .end = {other.first_cycle + *life},
                     .life = LifeDistribution(other.first_cycle + *life),
                     .conditions = other.conditions,
                     .is_evidence = true});
  }
  return cells;
}

tables::Field RunningTest::field_of(const std::string& column, const std::string& text) const {
  if (!is_numeric(column)) return text;
  double number = NAN;
  io::parse_plain_number(text, '.', number);
  return text.empty() ? NAN : number;
}

std::vector<std::string> RunningTest::varying_conditions() const {
  std::vector<std::string> varying;
  for (const std::string& column : conditions_) {
    std::set<std::string> values;
    for (const CellLife& cell : cells_) values.insert(cell.condition(column));
    values.erase("");
    if (values.size() > 1 && (is_numeric(column) || values.size() < cells_.size()))
      varying.push_back(column);
  }
  return varying;
}

void RunningTest::list_conditions() {
  std::set<std::string> known;
  for (const CellLife& cell : cells_) {
    for (const data::Condition& each : cell.conditions) {
      known.insert(each.name);
      if (std::isnan(each.number)) labels_.insert(each.name);
    }
  }
  if (const auto& table = predictor_.state().cells.conditions) {
    for (const std::string& column : table->columns()) {
      if (known.erase(column) > 0) conditions_.push_back(column);
    }
  }
  conditions_.insert(conditions_.end(), known.begin(), known.end());
}

Range RunningTest::soh_at(const CellLife& cell, double age) const {
  constexpr double kLeastDrop = 0.002;
  constexpr double kDropRatio = 1.15;
  const samples::Series& series = *cell.series;
  if (age <= cell.age) {
    const double soh = value_at(series.cycles, life::record_of(series).tamed(), age);
    return age < series.cycles.front() ? Range{} : Range{soh, soh, soh};
  }
  const tasks::Forecaster& forecaster = *predictor_.state().forecaster;
  const double now = forecaster.smooth_soh(series);
  std::vector<double> sohs;
  for (int i = 0; kLeastDrop * std::pow(kDropRatio, i) < now; ++i)
    sohs.insert(sohs.begin(), now - kLeastDrop * std::pow(kDropRatio, i));
  const std::vector<eval::Forecast> forecasts = forecaster.forecast_to(series, sohs);
  const auto soh_by = [&](const auto& time_of) {
    std::vector<double> times = {0};
    std::vector<double> levels = {now};
    for (size_t i = forecasts.size(); i-- > 0;) {
      times.push_back(std::max(time_of(forecasts[i]), times.back()));
      levels.push_back(sohs[i]);
    }
    // Past the deepest drop it goes on to nothing, which it nears but never reaches.
    const double time = age - cell.age;
    return value_at(times, levels, time) * std::fmin(times.back() / time, 1);
  };
  return {soh_by([](const eval::Forecast& each) { return each.predicted[0][0]; }),
          soh_by([](const eval::Forecast& each) { return each.lower[0]; }),
          soh_by([](const eval::Forecast& each) { return each.upper[0]; })};
}

std::vector<Group> RunningTest::groups_by(const std::vector<std::string>& columns) const {
  std::map<std::vector<std::tuple<bool, double, std::string>>, Group> by_values;
  for (size_t i = 0; i < cells_.size(); ++i) {
    std::vector<std::tuple<bool, double, std::string>> key;
    key.reserve(columns.size());
    for (const std::string& column : columns) key.push_back(order_of(cells_[i], column));
    Group& group = by_values[key];
    group.cells.push_back(i);
    // One whose record is too short counts by its conditions, or the slowest would be missing.
    const CellLife& cell = cells_[i];
    if (cell.is_evidence ||
        (cell.series == nullptr && cell.state == State::kRunning && cell.life.exists()))
      group.counted.push_back(i);
  }
  std::vector<Group> groups;
  for (auto& [key, group] : by_values) {
    std::vector<std::string> words;
    for (size_t i = 0; i < columns.size(); ++i) {
      const std::string& value = group.values.emplace_back(std::get<std::string>(key[i]));
      words.push_back(value.empty() ? "unknown " + columns[i] : concat(columns[i], " ", value));
    }
    group.name = columns.empty() ? "all cells" : join(words);
    if (group.counted.empty()) {
      std::ranges::copy_if(group.cells, std::back_inserter(group.counted),
                           [&](size_t i) { return cells_[i].life.exists(); });
    }
    groups.push_back(std::move(group));
  }
  // The first is what the others are compared with.
  std::stable_partition(groups.begin(), groups.end(), [&](const Group& group) {
    return !group.counted.empty() && cells_[group.counted.front()].state != State::kPlanned;
  });
  return groups;
}

std::string RunningTest::end_of_life_in_words() const {
  const data::ReadOptions& reading = predictor_.state().cells.config.reading;
  if (reading.eol_resistance) {
    return concat("A life ends when resistance is ", *reading.eol_resistance,
                  " times its first value. SOH follows resistance, and is then 80%.");
  }
  std::set<std::string> shares;
  std::set<std::string> references;
  for (const samples::Series& series : predictor_.fleet().series) {
    shares.insert(rounded_text(100 * series.history_threshold, 3) + "%");
    references.insert(reading.soh_over_peak ? "each cell's highest capacity"
                      : series.reference_ah && std::ranges::count(series.feature("soh"), 1.0) > 0 &&
                              !reading.nominal_ah
                          ? "each cell's first capacity"
                      : series.reference_ah
                          ? "a rating of " + rounded_text(*series.reference_ah, 3) + " Ah"
                          : "the reference that the files themselves use");
  }
  if (shares.empty()) return "";
  return concat("A life ends at ",
                reading.eol_ah ? rounded_text(*reading.eol_ah) + " Ah"
                               : "an SOH of " + join_some({shares.begin(), shares.end()}, 3),
                ". SOH is relative to ", join_some({references.begin(), references.end()}, 3), ".");
}

}  // namespace batteryrul::assessment
