#pragma once

#include "assessment/answers/group_table.h"

/// Each group's measured failures, by Kaplan and Meier's estimate, beside its fitted distribution.
/// Each gives markup, or nothing if there is nothing to draw.
namespace batteryrul::html {

std::string survival_chart(const assessment::RunningTest& test,
                           const assessment::GroupFigures& groups);

/// On its scales, the lives of replicates lie on a straight line if the distribution fits.
std::string probability_plot(const assessment::RunningTest& test,
                             const assessment::GroupFigures& groups);

}  // namespace batteryrul::html
