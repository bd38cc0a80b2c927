#pragma once

#include <string>
#include <vector>

#include "curves/segmenter.h"

namespace batteryrul::data {

/// The tables of curves that make up the test of one cell.
struct CellParts {
  /// In the order measured.
  std::vector<Curves*> parts;
  std::vector<std::string> name_parts;
  std::vector<Note> notes;
  /// Other files, whose samples those parts have taken over.
  std::vector<std::string> merged_files;
};

/// Decides which files and sheets belong to one cell, orders them, and leaves out repeats.
std::vector<CellParts> group_by_cell(std::vector<Curves>& all, const ReadOptions& options);

}  // namespace batteryrul::data
