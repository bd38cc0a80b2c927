#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "batteryrul/io/limits.h"

namespace batteryrul::io {

inline constexpr size_t kReadBlockBytes = size_t{1} << 16;

/// Bytes that can be read once, in order. A fault is an InputError that names the file.
class Source {
 public:
  Source() = default;
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;
  virtual ~Source() = default;

  /// Up to `size` bytes; none only at the end.
  size_t read(char* into, size_t size);
  /// The next `size` bytes, or all that are left, without taking them.
  std::string_view peek(size_t size);
  /// Passes over up to `size` bytes.
  void skip(uint64_t size);
  /// All that is left. Where its size is known to be past the limit, none of it is read.
  std::string read_all(const std::string& name, size_t most_bytes = kMaxHeldBytes);
  void check_size(const std::string& name, size_t most_bytes, uint64_t read_bytes = 0) const;
  /// Whether a read has thrown.
  bool has_failed() const { return failed_; }

 private:
  virtual size_t fetch(char* into, size_t size) = 0;
  /// 0 where nothing says.
  virtual uint64_t stated_size() const { return 0; }
  size_t fetch_or_fail(char* into, size_t size);

  std::string peeked_;
  size_t taken_ = 0;
  bool failed_ = false;
};

class FileSource : public Source {
 public:
  explicit FileSource(std::filesystem::path path);
  ~FileSource() override;

 private:
  size_t fetch(char* into, size_t size) override;
  uint64_t stated_size() const override;
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  int descriptor_;
};

class MemorySource : public Source {
 public:
  explicit MemorySource(std::string_view bytes) : left_(bytes) {}

 private:
  size_t fetch(char* into, size_t size) override;

  std::string_view left_;
};

/// Bytes that can be read in any order: a file on disk, or else memory.
struct Stored {
  std::filesystem::path file;
  std::string_view bytes;
};

/// What one file on disk may unpack to, at every depth together.
class Allowance {
 public:
  Allowance(std::string name, uint64_t file_bytes);
  void spend(uint64_t bytes);
  /// Refuse early what would end past the limit: a size that an archive declares, or a stream that
  /// has so far unpacked at too high a rate.
  void check_size(uint64_t bytes) const;
  void check_rate(uint64_t packed_bytes, uint64_t unpacked_bytes) const;
  void count_member();

 private:
  [[noreturn]] void refuse() const;

  std::string name_;
  uint64_t bytes_left_;
  size_t members_ = 0;
};

}  // namespace batteryrul::io
