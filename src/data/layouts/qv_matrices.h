#pragma once

#include "batteryrul/data/load.h"
#include "cells/raw_cell.h"

namespace batteryrul::data {

/// Reads the Q(V) matrices that the options name, one at a time, and gives their columns to the
/// cells of the same names. Each cell must have one. The files are added to `dataset`.
void add_qv_matrices(std::vector<RawCell>& raw_cells, const ReadOptions& options, Dataset& dataset);

}  // namespace batteryrul::data
