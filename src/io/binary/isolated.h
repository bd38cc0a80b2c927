#pragma once

#include <sys/types.h>

#include <shared_mutex>

#include "readers.h"

namespace batteryrul::io {

/// Held by each thread that is reading a file. A process is forked only when no other thread holds
/// it, since a lock that one of them had taken inside a library would never open in the child.
using ReadingLock = std::shared_lock<std::shared_mutex>;
ReadingLock start_reading();

/// Runs a reader in a process of its own, with limits of time and memory. So a damaged file that
/// crashes its library, or sends it round in circles, is an InputError like any other. In a
/// host that must not be forked, it runs in this process, one file at a time and without limits.
class IsolatedReader {
 public:
  struct Finding {
    std::string name;
    /// Empty for a table, whose rows follow.
    std::vector<MatValue> variables;
  };

  IsolatedReader(UntrustedReader reader, const std::filesystem::path& file, std::string name,
                 Allowance& allowance, ReadingLock& lock);
  IsolatedReader(const IsolatedReader&) = delete;
  IsolatedReader& operator=(const IsolatedReader&) = delete;
  ~IsolatedReader();

  /// Passes over the rows that were not read.
  std::optional<Finding> next();
  void read_rows(RowSink& sink);

 private:
  void read_here(UntrustedReader reader, const std::filesystem::path& file);
  void receive(void* into, size_t size);
  template <typename T>
  T take();
  size_t take_count(size_t bytes_each);
  std::string take_text();
  std::vector<MatValue> take_values();
  /// The kind of the next message, which stays to be read. It throws what the reader threw.
  char peek_kind();

  std::string name_;
  Allowance& allowance_;
  pid_t child_ = -1;
  int descriptor_ = -1;
  std::vector<char> buffer_;
  size_t begin_ = 0;
  size_t end_ = 0;
  char kind_ = 0;
  bool has_failed_ = false;
};

}  // namespace batteryrul::io
