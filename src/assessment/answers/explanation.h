#pragma once

#include "assessment/running_test.h"

namespace batteryrul::assessment {

/// The cells that the answer for options().explain leaned on most, and that answer without each,
/// without all of them, and alone. An InputError if there is no such cell.
Answer explanation_of(const RunningTest& test, bool for_people);

}  // namespace batteryrul::assessment
