#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace batteryrul {

/// The whole file. An InputError when it is missing, unreadable or longer than `max_bytes`.
std::string read_file(const std::filesystem::path& path, size_t max_bytes);

/// A file that appears under its name only when whole: it is written without a name, or where the
/// file system cannot do that under a temporary one, synced and renamed. Without commit(), or after
/// a failure, what stood there before is untouched. A file that is replaced keeps its mode, and a
/// link to one is followed.
class AtomicFile {
 public:
  explicit AtomicFile(std::filesystem::path path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(std::string_view bytes);
  void commit();

  /// Whether `path` is the temporary of a writer, which a killed process leaves behind.
  static bool is_temporary(const std::filesystem::path& path);
  /// Removes the temporaries of `path` whose writers are gone.
  static void remove_leftovers(const std::filesystem::path& path);
  /// An InputError if there is a read-only file at `path`.
  static void check_writable(const std::filesystem::path& path);

 private:
  void flush();
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  std::filesystem::path temporary_;
  std::string pending_;
  int descriptor_ = -1;
  bool has_name_ = false;
};

void write_file(const std::filesystem::path& path, std::string_view bytes);

/// An InputError if there is a file at `path` that does not begin with `mark`, as those that the
/// caller writes do.
void check_replaceable(const std::filesystem::path& path, std::string_view mark);

/// Makes the folder and its parents; an InputError when the path cannot be one.
void make_folder(const std::filesystem::path& path);

/// Makes the folder of an output file. Unless the file has the usual `extension`, an InputError if
/// it exists and does not begin with `mark`.
void prepare_output(const std::filesystem::path& file, std::string_view extension,
                    std::string_view mark);

}  // namespace batteryrul
