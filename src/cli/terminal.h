#pragma once

#include "batteryrul/report/table.h"

/// Standard output for people. On a terminal it fits 100 columns; in a pipe nothing is wrapped.
namespace batteryrul::cli {

bool writes_to_terminal();

void show_table(const report::Table& table);
/// Lines after the first are indented.
void show_line(std::string_view text);

}  // namespace batteryrul::cli
