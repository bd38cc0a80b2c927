#pragma once

#include <span>

#include "run_view.h"

/// Each gives markup, or nothing where the runs have nothing to show. Runs with the same target
/// share a chart.
namespace batteryrul::html {

std::string errors_over_life(std::span<const RunView> views);
std::string errors_by_step(std::span<const RunView> views);
std::string learning_curves(std::span<const RunView> views);

/// These take at most `most` cells.
std::string fade_curves(const RunView& view, const experiment::Overview& overview, size_t most);
std::string cell_panels(std::span<const RunView> views, double level, size_t most);

/// Each cell's, coloured by its life.
std::string curve_changes(const RunView& view, const experiment::Overview& overview);
std::string correlations(const RunView& view, const experiment::Overview& overview);

}  // namespace batteryrul::html
