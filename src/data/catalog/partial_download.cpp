#include "partial_download.h"

#include <cstring>

#include "batteryrul/core/text.h"
#include "batteryrul/io/limits.h"

namespace batteryrul::data {

PartialDownload::PartialDownload(const std::filesystem::path& target, bool may_keep)
    : path_(target.parent_path() / concat(".", target.filename().string(), ".part")),
      may_keep_(may_keep),
      stream_(path_, std::ios::binary | (may_keep ? std::ios::app : std::ios::trunc)) {
  check();
  bytes_ = std::filesystem::file_size(path_);
}

PartialDownload::~PartialDownload() {
  std::error_code gone;
  if (!may_keep_ || bytes_ < io::kMiB || !stream_) std::filesystem::remove(path_, gone);
}

void PartialDownload::check() const {
  if (!stream_)
    throw std::runtime_error(concat(path_.string(), ": cannot be written: ", std::strerror(errno)));
}

void PartialDownload::append(std::string_view piece) {
  stream_.write(piece.data(), std::ssize(piece));
  check();
  bytes_ += piece.size();
}

void PartialDownload::start_again() {
  stream_.close();
  stream_.open(path_, std::ios::binary | std::ios::trunc);
  check();
  bytes_ = 0;
}

const std::filesystem::path& PartialDownload::flushed() {
  stream_.flush();
  check();
  return path_;
}

}  // namespace batteryrul::data
