#pragma once

#include "batteryrul/data/cell.h"

namespace batteryrul::data {

/// Whether a column of this name tells how long the cell lived, which no model may be told.
bool gives_life_away(const std::string& name);
/// The same, or whether it tells if the cell has failed.
bool tells_the_outcome(const std::string& name);

/// Makes a condition of each column that has one value in each cell, unless the cell has that
/// condition already.
void take_constant_columns(std::vector<Cell>& cells);

/// Reads the labels of the data's own columns as a table of conditions would be read.
void unify_own_labels(std::vector<Cell>& cells);

/// Removes the conditions whose numbers are the cells' lives, and returns a note for each.
std::vector<std::string> drop_telling_conditions(std::vector<Cell>& cells);

}  // namespace batteryrul::data
