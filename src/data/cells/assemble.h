#pragma once

#include "layouts/file_contents.h"

namespace batteryrul::data {

/// Puts what was found together into named, cleaned and labelled cells, with notes. Each of `roots`
/// must give a cell.
Dataset assemble(FileContents contents, const std::vector<std::string>& roots,
                 const ReadOptions& options, const Ratings& ratings);

}  // namespace batteryrul::data
