#pragma once

#include "file_contents.h"

/// NASA's battery data set: a list of tests, each a charge, a discharge or an impedance sweep.
/// Saha and Goebel 2007, NASA Prognostics Center of Excellence.
namespace batteryrul::data {

/// Adds the cells among the variables of a MAT file. False if none has NASA's structure.
bool read_nasa_variables(const io::Place& place, const std::vector<io::MatValue>& variables,
                         const ReadOptions& options, FileContents& contents);

/// Turns each list of tests, and the curves that it names, into raw cells.
void assemble_nasa_cells(FileContents& contents, const ReadOptions& options,
                         std::vector<std::string>& warnings);

}  // namespace batteryrul::data
