#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>

#include "source.h"

namespace batteryrul::io {

/// A path at which a library can open the bytes. Those in memory go to a temporary file that has no
/// name in any folder, and so cannot be left behind.
class NamedFile {
 public:
  explicit NamedFile(const Stored& stored);
  const std::filesystem::path& path() const { return path_; }

 private:
  std::unique_ptr<FILE, int (*)(FILE*)> temporary_;
  std::filesystem::path path_;
};

}  // namespace batteryrul::io
