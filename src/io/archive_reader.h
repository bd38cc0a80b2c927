#pragma once

#include <exception>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "source.h"

struct archive;

namespace batteryrul::io {

/// The files of an archive, one after another.
class ArchiveReader {
 public:
  enum class Stream { kTar, kCompressed };

  /// A zip or 7z file, whose list of contents lies at its end.
  ArchiveReader(const Stored& stored, std::string name, Allowance& allowance);
  /// A tar file, or a single file packed by bzip2, xz or zstd.
  ArchiveReader(Source& source, Stream kind, std::string name, Allowance& allowance);
  ArchiveReader(const ArchiveReader&) = delete;
  ArchiveReader& operator=(const ArchiveReader&) = delete;

  /// Moves to the next file and gives its path; nothing at the end.
  std::optional<std::string> next();
  /// The file that next() moved to.
  Source& member() { return *member_; }

 private:
  class Member;
  struct Closer {
    void operator()(archive* handle) const;
  };

  ArchiveReader(std::string name, Allowance& allowance);
  [[noreturn]] void fail(const std::string& member) const;

  std::string name_;
  Allowance& allowance_;
  Source* stream_ = nullptr;
  bool is_tar_ = false;
  std::vector<char> block_;
  /// An exception may not pass through libarchive, so it waits here.
  std::exception_ptr stream_error_;
  std::unique_ptr<archive, Closer> handle_;
  std::unique_ptr<Source> member_;
};

}  // namespace batteryrul::io
