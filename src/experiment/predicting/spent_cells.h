#pragma once

#include "batteryrul/experiment/run.h"

namespace batteryrul::experiment {

/// What a model of life is shown beside new cells: the run's own spent cells, and those of --like.
/// An InputError if --like holds none, or the run has no use for them.
std::vector<samples::SpentCell> spent_cells_to_show(const Run& run, const Config& config,
                                                    const NewData& data);

samples::SpentCells pointers_to(const std::vector<samples::SpentCell>& cells);

/// For a cell that is being scored.
void warn_if_shown_its_own_end(const samples::Series& series,
                               const std::vector<samples::SpentCell>& spent);

}  // namespace batteryrul::experiment
