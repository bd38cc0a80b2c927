#pragma once

#include <functional>

#include "batteryrul/data/read_options.h"
#include "batteryrul/io/walk.h"

namespace batteryrul::data {

using MatTableTaker = std::function<void(const io::Place&, const io::Visitor::ReadRows&)>;

/// Presents the vectors of a MAT file as a table, or those of each struct that holds a cell's.
/// NoData if there are none.
void find_mat_tables(const io::Place& place, const std::vector<io::MatValue>& variables,
                     const ReadOptions& options, const MatTableTaker& take);

}  // namespace batteryrul::data
