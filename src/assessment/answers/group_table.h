#pragma once

#include "assessment/running_test.h"

namespace batteryrul::assessment {

/// What is said of each of a test's groups.
class GroupFigures {
 public:
  /// The test must outlive it.
  explicit GroupFigures(const RunningTest& test);

  tables::Table table() const;
  tables::Table for_people() const;
  /// The lives of a lone group, or how each of several differs from the first.
  std::vector<std::string> summary() const;

 private:
  struct Figures {
    Range median;
    std::vector<Range> b_lives;
    Range passing;
    Range ratio;
    /// Whether the ratio is between cells that are alike in all else.
    bool is_paired = false;
    std::vector<std::string> notes;
  };

  std::string comparison(size_t index) const;
  int64_t count_of(const Group& group, State state) const;

  const RunningTest& test_;
  std::vector<Figures> figures_;
};

}  // namespace batteryrul::assessment
