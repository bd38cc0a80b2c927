#pragma once

#include <vector>

#include "segmenter.h"

/// Tells charges from discharges, and joins the segments of each.
namespace batteryrul::data {

/// The cycles in the parts of one cell's test, given in order. It empties the parts.
RawCell cycles_of(const std::vector<Curves*>& parts, const ReadOptions& options);

/// Whether `later` takes up where `earlier` stops, as the next sheet of a long export does.
bool carries_on(const Curves& earlier, const Curves& later);

/// All that flows one way in a test that is known to be one charge or one discharge.
CurrentSegment whole_test(const Curves& test);

}  // namespace batteryrul::data
