#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "batteryrul/core/error.h"
#include "batteryrul/io/mat_value.h"
#include "batteryrul/io/table.h"

namespace batteryrul::io {

/// A file that is sound, but holds nothing to read. The message is the cause, without the name.
class NoData : public InputError {
 public:
  using InputError::InputError;
};

/// Where a table lies.
struct Place {
  /// An archive stands in it like a folder: "nasa.zip/data/00001.csv".
  std::string path;
  std::string sheet;

  std::string shown() const { return sheet.empty() ? path : path + "[" + sheet + "]"; }
};

/// Takes what a file holds. table() and variables() may throw NoData or InputError, which come
/// back through passed_over() and damaged().
class Visitor {
 public:
  using ReadRows = std::function<void(RowSink&)>;

  virtual ~Visitor() = default;
  virtual void table(const Place& place, const TableFormat& format, const ReadRows& read) = 0;
  virtual void variables(const Place& place, const std::vector<MatValue>& variables) = 0;
  virtual void passed_over(const Place& place, const std::string& cause) = 0;
  /// The message names the place. Throw to stop the walk.
  virtual void damaged(const Place& place, const std::string& message) = 0;
};

/// Visits the tables in a file, known by its content: text, a workbook, a MAT file, a cycler's
/// own format, Parquet, or an archive of those.
void walk_file(const std::filesystem::path& file, const TextOptions& options, Visitor& visitor);

/// How many files a zip archive holds, which several threads may then share. 0 for any other file,
/// and for a damaged one.
size_t count_members(const std::filesystem::path& file);

/// As walk_file(), for a file that is in memory.
void walk_bytes(const std::string& name, std::string_view bytes, const TextOptions& options,
                Visitor& visitor);

/// Whether a file or folder of that name belongs to the system or an editor, not to the user.
bool is_hidden_name(std::string_view name);

/// Whether the name of a file promises a table, so that anything else in it is damage.
bool is_named_as_data(std::string_view path);

/// The last part of a path, without the endings of its format and its compression.
std::string bare_name(std::string_view path);

}  // namespace batteryrul::io
