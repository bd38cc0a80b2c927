#pragma once

#include "assessment/lives/cell_life.h"
#include "tasks/task_type.h"

namespace batteryrul::assessment {

/// The whole records of one test, which can be seen as they were at any earlier time.
class FinishedTest {
 public:
  /// The cells of a test that was stopped, with the records that they point to.
  struct Moment {
    std::vector<samples::Series> records;
    std::vector<CellLife> cells;
    /// The whole record of each.
    std::vector<const samples::Series*> wholes;
  };

  enum class Company : uint8_t { kNone, kRecords, kRecordsAndConditions };

  /// What the sitting and the cells point to must outlive this.
  FinishedTest(tasks::Sitting sitting, std::vector<const samples::Series*> cells)
      : sitting_(std::move(sitting)), cells_(std::move(cells)) {}

  const std::vector<const samples::Series*>& cells() const { return cells_; }
  double level() const { return sitting_.level; }
  /// Of the spent cells; NaN if there is none.
  double median_life() const;

  /// With each record cut at the age that `stop_of` gives. Those too short to answer are left out.
  Moment seen(const std::function<double(const samples::Series&)>& stop_of, Company company) const;
  Moment seen_at(double age, Company company) const {
    return seen([age](const samples::Series& /*whole*/) { return age; }, company);
  }

 private:
  tasks::Sitting sitting_;
  std::vector<const samples::Series*> cells_;
};

}  // namespace batteryrul::assessment
