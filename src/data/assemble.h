#pragma once

#include "findings.h"

namespace batteryrul::data {

/// Puts what was found together into named, cleaned and labelled cells, with notes. Each of `roots`
/// must give a cell.
Dataset assemble(Findings findings, const std::vector<std::string>& roots,
                 const ReadOptions& options);

}  // namespace batteryrul::data
