#pragma once

#include "batteryrul/tables/table.h"

/// Standard output for people. On a terminal it fits 100 columns; in a pipe nothing is wrapped.
namespace batteryrul::cli {

bool writes_to_terminal();

void show_table(const tables::Table& table);
/// Lines after the first are indented.
void show_line(std::string_view text);

}  // namespace batteryrul::cli
