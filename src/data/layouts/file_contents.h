#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "batteryrul/data/load.h"
#include "curves/segmenter.h"

namespace batteryrul::data {

/// A row of the metadata that goes with NASA's tests as CSV files.
struct NasaTest {
  std::string cell;
  Direction direction;
  double order;
  /// Without its ending.
  std::string file;
  /// Empty if the metadata has no such column.
  std::optional<double> capacity_ah;
};

struct NasaIndex {
  io::Place place;
  std::vector<NasaTest> tests;
};

inline constexpr const char* kNoRows = "has a header but no rows";
inline constexpr const char* kRowsAreCounted =
    "there is no cycle column, so rows are counted from 1";

/// A file or sheet that gave no cell.
struct Omission {
  io::Place place;
  /// For a damaged file, the whole message.
  std::string cause;
  bool is_damage = false;
  /// Whether it only repeats what was read, so that nothing is lost.
  bool is_repeat = false;
};

/// What files hold, before it is put together into cells.
struct FileContents {
  void add(FileContents&& more);

  std::vector<RawCell> raw_cells;
  std::vector<Curves> curves;
  std::vector<NasaIndex> nasa_indexes;
  std::vector<Omission> omissions;
  std::map<Reading, std::vector<std::string>> readings;
  /// The meanings whose column was found under the name that the user gave.
  std::set<std::string> named_columns;
};

/// Reads one file on disk. Unless the options skip it, damage is an InputError.
FileContents read_contents(const std::filesystem::path& file, const ReadOptions& options);
FileContents read_contents_of_bytes(const std::string& name, std::string_view bytes,
                                    const ReadOptions& options);

}  // namespace batteryrul::data
