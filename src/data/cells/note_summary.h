#pragma once

#include <string>
#include <vector>

#include "layouts/file_contents.h"

namespace batteryrul::data {

/// A sentence for each thing that happened, however many cells it happened to: either the
/// warnings, or the other notes.
std::vector<std::string> sum_up_notes(const std::vector<Cell>& cells, bool warnings);

/// A sentence for each cause, up to a screenful.
std::vector<std::string> sum_up_omissions(const std::vector<Omission>& omissions);

}  // namespace batteryrul::data
