#pragma once

#include "batteryrul/samples/life_samples.h"
#include "tokens.h"

namespace batteryrul::life {

/// How many days an age in this unit counts; 0 for cycles and the like.
double days_in(const std::string& age_unit);

/// `series` must outlive it.
Record record_of(const samples::Series& series);

/// A cell as it is kept, to show beside others.
samples::SpentCell kept_cell(const samples::Series& series);

/// Whether the two are one cell or copies of it, of which one may have run for longer.
bool is_same_cell(const samples::SpentCell& a, const samples::SpentCell& b);

/// The cells that answers may draw on.
class Company {
 public:
  /// The cells must outlive it.
  explicit Company(samples::SpentCells cells);
  Company(const Company&) = delete;
  Company& operator=(const Company&) = delete;

  const ConditionMap& conditions() const { return map_; }
  const samples::SpentCell& cell_of(const Subject& subject) const {
    return *cells_[&subject - subjects_.data()];
  }

  /// Those that peers are chosen from, never the cell itself. Of a large company they are a fixed
  /// number, and the cell's replicates, so that time grows only in proportion to the cells.
  std::vector<const Subject*> candidates_for(const samples::Series& own, const Place& place) const;

 private:
  samples::SpentCells cells_;
  ConditionMap map_;
  std::vector<Place> places_;
  std::vector<Subject> subjects_;
  /// Places in `cells_`, rising.
  std::vector<size_t> pool_;
  std::map<int, std::vector<size_t>> groups_;
};

}  // namespace batteryrul::life
