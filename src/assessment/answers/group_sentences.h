#pragma once

#include "assessment/groups/group_comparison.h"
#include "assessment/groups/group_lives.h"

namespace batteryrul::assessment {

std::vector<std::string> lives_in_words(const RunningTest& test, const GroupLives& lives);

/// How one group differs from the control; nothing for the control itself.
std::vector<std::string> comparison_in_words(const RunningTest& test,
                                             const GroupComparison& comparison, size_t group);
/// Those of a few groups, or a count of many, and then the leaders.
std::vector<std::string> comparisons_in_words(const RunningTest& test,
                                              const GroupComparison& comparison);

/// "shown", or what is lacking. Empty if it was not asked for.
std::string demonstration_in_words(const RunningTest& test, const GroupLives& lives);
std::vector<std::string> demonstrations_in_words(const RunningTest& test,
                                                 const std::vector<GroupLives>& lives);

}  // namespace batteryrul::assessment
