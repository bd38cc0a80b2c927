#pragma once

#include "assessment/groups/group_comparison.h"
#include "assessment/groups/group_lives.h"

namespace batteryrul::assessment {

/// What is said of each of a test's groups.
class GroupFigures {
 public:
  /// The test must outlive it.
  explicit GroupFigures(const RunningTest& test);

  const std::vector<GroupLives>& lives() const { return lives_; }

  tables::Table table() const;
  tables::Table for_people() const;
  /// The lives of a lone group, or how several differ, and whether the reliability is shown.
  std::vector<std::string> summary() const;

 private:
  std::string note_on(size_t index) const;
  int64_t count_of(const Group& group, State state) const;

  const RunningTest& test_;
  std::vector<GroupLives> lives_;
  /// Empty for a lone group.
  GroupComparison comparison_;
  /// Empty without --at-age.
  std::vector<Range> sohs_;
};

}  // namespace batteryrul::assessment
