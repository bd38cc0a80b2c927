#pragma once

#include "segmenter.h"

namespace batteryrul::data {

/// If `later` is an export of the same test that starts within `earlier`, gives `earlier` what it
/// lacks of it, and returns true. The two must agree in every whole segment that they share.
bool merge_overlap(Curves& earlier, Curves& later);

}  // namespace batteryrul::data
