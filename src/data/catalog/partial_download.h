#pragma once

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <string_view>

namespace batteryrul::data {

/// What has come of a file so far, under a hidden name beside it.
class PartialDownload {
 public:
  /// Goes on with what an earlier fetch left. With `may_keep`, it leaves what is worth going on
  /// with.
  PartialDownload(const std::filesystem::path& target, bool may_keep);
  PartialDownload(const PartialDownload&) = delete;
  PartialDownload& operator=(const PartialDownload&) = delete;
  ~PartialDownload();

  uint64_t bytes() const { return bytes_; }
  void append(std::string_view piece);
  void start_again();
  /// With all that was appended written out.
  const std::filesystem::path& flushed();

 private:
  void check() const;

  std::filesystem::path path_;
  bool may_keep_;
  std::ofstream stream_;
  uint64_t bytes_ = 0;
};

}  // namespace batteryrul::data
