#pragma once

#include <filesystem>
#include <string_view>

namespace batteryrul {

/// Keeps other processes out of a folder for as long as it lives. A kill lifts it too.
class FolderLock {
 public:
  /// An InputError if another process is `doing` the same there.
  FolderLock(const std::filesystem::path& folder, std::string_view doing);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

 private:
  std::filesystem::path file_;
  int descriptor_ = -1;
};

}  // namespace batteryrul
