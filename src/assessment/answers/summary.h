#pragma once

#include "assessment/running_test.h"

namespace batteryrul::assessment {

/// Where the test stands, and what can be decided, a sentence each.
std::vector<std::string> summary_of(const RunningTest& test);

}  // namespace batteryrul::assessment
