#pragma once

#include <string>
#include <vector>

#include "segmenter.h"

namespace batteryrul::data {

/// The tables of curves that make up the test of one cell.
struct Series {
  /// In the order measured.
  std::vector<Curves*> parts;
  std::vector<std::string> name_parts;
  std::vector<Note> notes;
};

/// Decides which files and sheets belong to one cell, orders them, and leaves out repeats.
std::vector<Series> group_into_series(std::vector<Curves>& all, const ReadOptions& options);

}  // namespace batteryrul::data
