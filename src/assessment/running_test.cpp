#include "running_test.h"

#include "batteryrul/io/names.h"
#include "batteryrul/io/numbers.h"
#include "data/conditions/condition_values.h"
#include "experiment/predicting/predictor_state.h"
#include "life/answering/company.h"
#include "lives/fade_at_age.h"
#include "lives/knee.h"
#include "regression/life_regression.h"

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
  if (options.reliability && !options.spec) throw InputError("--reliability needs --spec");
  if (options.reliability && !(*options.reliability > 0 && *options.reliability < 1)) {
    throw InputError("--reliability must lie between 0 and 1, such as 0.9, and not be ",
                     *options.reliability);
  }
  if (!io::is_one_of(options.distribution, "lognormal weibull")) {
    throw InputError("--distribution cannot be ", in_quotes(options.distribution),
                     "; use lognormal or weibull");
  }
  if (!options.control.empty() && options.by.empty()) throw InputError("--control needs --by");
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
  choose_groups();
  choose_control();
  // Lives in different units have no common distribution.
  if (unit() != "life") {
    if (auto fitted = LifeRegression::of(cells_, regression_options(), group_of_cells_))
      regression_ = std::make_shared<LifeRegression>(std::move(*fitted));
  }
  if (const auto early = regression_ ? regression_->early_failures() : std::vector<std::string>();
      !early.empty()) {
    log::warn("the life of ", join_some(early, 4),
              " is far shorter than the others', which lowers the figures of groups and widens "
              "their intervals; mark a cell as removed if the test was at fault");
  }
  answer_by_conditions();
  add_extras();
}

RegressionOptions RunningTest::regression_options() const {
  return {.compared = group_columns_,
          .errors = {.is_weibull = options_.distribution == "weibull"},
          .ages_in_time = life::days_in(unit()) > 0};
}

void RunningTest::add_extras() {
  constexpr double kLowestLearned = 0.65;
  const tasks::Forecaster& forecaster = *predictor_.state().forecaster;
  extras_.resize(cells_.size());
  std::vector<const CellLife*> without_record;
  for (size_t i = 0; i < cells_.size(); ++i) {
    const CellLife& cell = cells_[i];
    if (cell.series != nullptr) extras_[i].knee = knee_of(*cell.series);
    // A cell that has failed above the threshold does not go on fading.
    const bool has_broken = cell.state == State::kSpent && options_.at_age > cell.age &&
                            (cell.series == nullptr || cell.soh > cell.series->history_threshold);
    if (!options_.at_age || has_broken) continue;
    if (cell.series != nullptr) {
      extras_[i].soh_at_age = soh_at_age(cell, *options_.at_age, forecaster);
    } else if (cell.state != State::kSpent) {
      without_record.push_back(&cell);
    }
  }
  if (!without_record.empty()) {
    const std::vector<Range> sohs = planned_sohs_at_age(cells_, without_record, *options_.at_age,
                                                        forecaster, regression_options(), level_);
    for (size_t i = 0; i < sohs.size(); ++i)
      extras_[without_record[i] - cells_.data()].soh_at_age = sohs[i];
  }
  for (size_t i = 0; i < cells_.size(); ++i) {
    if (!(options_.at_age <= cells_[i].age) && extras_[i].soh_at_age.value < kLowestLearned)
      cells_[i].notes.emplace_back(
          "its SOH at that age is below the 65% that the model has learned, and only a guess");
  }
}

void RunningTest::choose_groups() {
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
  group_of_cells_.resize(cells_.size());
  for (size_t group = 0; group < groups_.size(); ++group) {
    for (const size_t cell : groups_[group].cells) group_of_cells_[cell] = group;
  }
}

void RunningTest::choose_control() {
  if (options_.control.empty()) return;
  // "A, 25" is "a,25.0".
  const auto loosely = [](const std::string& text) {
    std::vector<std::string> parts;
    std::istringstream stream(io::lower_case(text));
    for (std::string part; std::getline(stream, part, ',');) {
      const auto number = data::number_and_unit(std::string(io::trimmed(part)));
      const bool is_plain =
          number && (number->second.empty() || io::is_one_of(number->second, "c °c"));
      parts.emplace_back(is_plain ? exact_text(number->first) : std::string(io::trimmed(part)));
    }
    return parts;
  };
  std::vector<std::string> choices;
  for (const Group& group : groups_) choices.push_back(join(group.values, ","));
  control_ = std::ranges::find(choices, options_.control) - choices.begin();
  if (control_ == choices.size())
    control_ = std::ranges::find(choices, loosely(options_.control), loosely) - choices.begin();
  if (control_ == choices.size()) {
    throw InputError("--control: no group is ", in_quotes(options_.control), "; the choices are ",
                     join_some(choices, 24));
  }
  if (!groups_[control_].is_tested)
    throw InputError("--control: no cell of ", groups_[control_].name, " has been tested");
}

void RunningTest::add_recorded_cells() {
  const samples::Fleet& fleet = predictor_.fleet();
  const eval::Calibration& calibration = predictor_.state().manifest.calibration;
  predictor_.answer(/*all_cycles=*/false, [&](const eval::Forecast& forecast) {
    if (cells_.size() >= fleet.series.size()) {
      cells_.push_back(CellLife::of(fleet.skipped[cells_.size() - fleet.series.size()]));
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
  const auto& table = predictor_.state().cells.conditions;
  for (const data::ConditionTable::Row& row :
       table ? table->rows() : std::vector<data::ConditionTable::Row>()) {
    if (row.is_used) continue;
    const bool has_ended = row.ending.kind == data::Ending::Kind::kFailed ||
                           row.ending.kind == data::Ending::Kind::kStopped;
    if (!has_ended) {
      cells_.push_back({.name = row.cell, .state = State::kPlanned, .conditions = row.conditions});
      continue;
    }
    CellLife& cell = cells_.emplace_back(CellLife::of({.name = row.cell,
                                                       .last_cycle = row.ending.age,
                                                       .conditions = row.conditions,
                                                       .ending = row.ending}));
    if (!std::isnan(row.ending.age)) continue;
    cell.life = {};
    cell.notes.emplace_back("it has no record and no age, so groups do not count it");
    log::warn(row.cell, " has ended, but has no record and no age, so groups do not count it");
  }
}

void RunningTest::answer_by_conditions() {
  const auto needs_one = [](const CellLife& cell) {
    return cell.series == nullptr && cell.state != State::kSpent;
  };
  if (std::ranges::none_of(cells_, needs_one)) return;
  const std::vector<CellLife> all = evidence();
  const bool has_earlier =
      std::ssize(all) > std::ranges::count(cells_, true, &CellLife::is_evidence);
  const auto with_earlier =
      has_earlier ? LifeRegression::of(all, regression_options()) : std::nullopt;
  const LifeRegression* regression = with_earlier ? &*with_earlier : regression_.get();
  for (CellLife& cell : cells_) {
    if (!needs_one(cell)) continue;
    if (cell.life.exists()) {
      const double reach = eval::normal_score((1 + level_) / 2);
      cell.end = {cell.life.at_score(0), cell.life.at_score(-reach), cell.life.at_score(reach)};
      cell.notes.emplace_back("its record is too short to forecast, so a line gives the answer");
      continue;
    }
    if (regression == nullptr) {
      cell.notes.emplace_back("no answer: no tested cell has a life to go by");
      continue;
    }
    regression->answer(cell, level_);
    if (cell.state == State::kRunning && cell.life.exists() && !std::isnan(cell.soh))
      cell.notes.emplace_back(
          "its record is too short to forecast, so the other cells give the answer");
  }
}

std::vector<CellLife> RunningTest::evidence() const {
  std::vector<CellLife> cells;
  std::ranges::copy_if(cells_, std::back_inserter(cells), &CellLife::is_evidence);
  const std::vector<samples::Series>& own = predictor_.fleet().series;
  if (own.empty() || unit() == "life") return cells;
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
  std::map<std::string, data::Role> roles;
  for (const std::string& column : conditions_) {
    std::vector<const data::Condition*> given;
    for (const CellLife& cell : cells_) {
      if (const data::Condition* own = data::find_condition(cell.conditions, column))
        given.push_back(own);
    }
    const auto differs = [&](const data::Condition* each) { return *each != *given.front(); };
    if (std::ranges::none_of(given, differs)) continue;
    roles[column] = data::role_of(given);
    if (roles[column] != data::Role::kIdentifier) varying.push_back(column);
  }
  std::stable_partition(varying.begin(), varying.end(), [&](const std::string& column) {
    return roles[column] <= data::Role::kDesign;
  });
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

std::vector<Group> RunningTest::groups_by(const std::vector<std::string>& columns) const {
  std::map<std::vector<std::tuple<bool, double, std::string>>, Group> by_values;
  for (size_t i = 0; i < cells_.size(); ++i) {
    std::vector<std::tuple<bool, double, std::string>> key;
    key.reserve(columns.size());
    for (const std::string& column : columns) key.push_back(order_of(cells_[i], column));
    Group& group = by_values[key];
    group.cells.push_back(i);
    if (cells_[i].is_evidence) group.counted.push_back(i);
  }
  std::vector<Group> groups;
  for (auto& [key, group] : by_values) {
    std::vector<std::string> words;
    for (size_t i = 0; i < columns.size(); ++i) {
      const std::string& value = group.values.emplace_back(std::get<std::string>(key[i]));
      words.push_back(value.empty() ? "unknown " + columns[i] : concat(columns[i], " ", value));
    }
    group.name = columns.empty() ? "all cells" : join(words);
    group.is_tested = !group.counted.empty();
    if (!group.is_tested) group.counted = group.cells;
    groups.push_back(std::move(group));
  }
  // The first is what the others are compared with.
  std::stable_partition(groups.begin(), groups.end(), std::mem_fn(&Group::is_tested));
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
