#pragma once

#include <set>

#include "batteryrul/batteryrul.h"
#include "batteryrul/experiment/predictor.h"
#include "lives/cell_life.h"

namespace batteryrul::assessment {

class LifeRegression;
struct RegressionOptions;

/// Some of a test's cells, which share the values of the columns of --by.
struct Group {
  std::vector<std::string> values;
  /// For people: "supplier A, temperature_c 25".
  std::string name;
  /// Places among the cells: all of its own, and those that its figures come from.
  std::vector<size_t> cells;
  std::vector<size_t> counted;
  /// If not, its figures come from the conditions of its planned cells.
  bool is_tested = false;
};

/// What one is told of a cell beyond its life.
struct CellExtras {
  double knee = NAN;
  /// With --at-age.
  Range soh_at_age;
};

/// A test in progress, with the life of each cell. The run must outlive it.
class RunningTest {
 public:
  /// An InputError if the run is no model of life, or the options do not go with the data.
  RunningTest(const experiment::Run& run, const experiment::NewData& data,
              const train::Runtime& runtime, double level, AssessOptions options);

  const AssessOptions& options() const { return options_; }
  const experiment::Predictor& predictor() const { return predictor_; }
  double level() const { return level_; }

  /// Those with a record in the order of the data, and then the planned ones.
  const std::vector<CellLife>& cells() const { return cells_; }
  const std::vector<CellExtras>& extras() const { return extras_; }
  /// The names of the conditions that any cell has.
  const std::vector<std::string>& conditions() const { return conditions_; }
  /// For people: those of --by, filled up to two with those that differ between cells.
  const std::vector<std::string>& telling_conditions() const { return telling_; }
  /// A condition's value for a table: a number, if all of the column's are.
  tables::Field field_of(const std::string& column, const std::string& text) const;
  bool is_numeric(const std::string& column) const { return !labels_.contains(column); }
  /// The conditions that differ between cells, and are no serial numbers. Those that were chosen
  /// for the test come first.
  std::vector<std::string> varying_conditions() const;

  /// The tested cells, and the spent ones of --like and of the run that have conditions.
  std::vector<CellLife> evidence() const;

  /// By the columns of --by, in rising order of their values, and untested ones last. With none,
  /// one group holds all.
  const std::vector<Group>& groups() const { return groups_; }
  const std::vector<std::string>& group_columns() const { return group_columns_; }
  std::vector<Group> groups_by(const std::vector<std::string>& columns) const;
  /// The place of the group that the others are compared with.
  size_t control() const { return control_; }

  /// Of the test's own cells; null if none has been tested.
  const LifeRegression* regression() const { return regression_.get(); }
  RegressionOptions regression_options() const;
  /// For each cell, the place of its group.
  const std::vector<size_t>& group_of_cells() const { return group_of_cells_; }

  /// Needs options().spec.
  Verdict verdict_of(const CellLife& cell) const {
    return cell.verdict(options_.spec.value_or(NAN), options_.confidence);
  }

  /// "cycles", "days" and so on.
  std::string unit() const { return predictor_.age_unit(); }
  /// What ends a life, and what SOH is relative to, as a sentence.
  std::string end_of_life_in_words() const;

 private:
  void add_recorded_cells();
  void add_planned_cells();
  void list_conditions();
  void choose_groups();
  void choose_control();
  void answer_by_conditions();
  void add_extras();

  AssessOptions options_;
  double level_;
  experiment::Predictor predictor_;
  std::vector<CellLife> cells_;
  std::vector<CellExtras> extras_;
  std::vector<std::string> conditions_;
  std::set<std::string> labels_;
  std::vector<std::string> telling_;
  std::vector<std::string> group_columns_;
  std::vector<Group> groups_;
  std::vector<size_t> group_of_cells_;
  size_t control_ = 0;
  std::shared_ptr<const LifeRegression> regression_;
};

/// An InputError unless the run can answer for a whole test.
void require_model_of_life(const experiment::Run& run, const char* command);

}  // namespace batteryrul::assessment
