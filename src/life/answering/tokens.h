#pragma once

#include "formulas.h"
#include "places.h"

namespace batteryrul::life {

/// A cell as the model sees it, whether it is asked about or shown beside another.
struct Subject {
  Curve curve;
  const Place* place;
};

/// The places among `others` of up to kPeers cells to show beside `own`: those that are most like
/// it, with a share of the room kept for each depth to which a cell may have faded ahead of it.
std::vector<size_t> choose_peers(const Subject& own, std::span<const Subject* const> others);

/// Appends [kTokens, kTokenWidth] values.
void append_tokens(const Subject& own, std::span<const Subject* const> peers,
                   std::vector<float>& rows);

}  // namespace batteryrul::life
