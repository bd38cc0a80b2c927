#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace batteryrul {

/// The whole file. An InputError when it is missing, unreadable or longer than `max_bytes`.
std::string read_file(const std::filesystem::path& path, size_t max_bytes);

/// A file that appears under its name only when whole: it is written under a temporary name, synced
/// and renamed. Without commit(), or after a failure, what stood there before is untouched.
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

 private:
  void flush();
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  std::filesystem::path temporary_;
  std::string pending_;
  int descriptor_;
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
