#include "source.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <utility>

#include "batteryrul/core/error.h"
#include "batteryrul/io/limits.h"

namespace batteryrul::io {

size_t Source::fetch_or_fail(char* into, size_t size) {
  failed_ = true;
  const size_t count = fetch(into, size);
  failed_ = false;
  return count;
}

size_t Source::read(char* into, size_t size) {
  if (taken_ == peeked_.size()) return fetch_or_fail(into, size);
  const size_t count = peeked_.copy(into, size, taken_);
  taken_ += count;
  return count;
}

std::string_view Source::peek(size_t size) {
  peeked_.erase(0, std::exchange(taken_, 0));
  while (peeked_.size() < size) {
    char block[kReadBlockBytes];
    const size_t count = fetch_or_fail(block, std::min(sizeof block, size - peeked_.size()));
    if (count == 0) break;
    peeked_.append(block, count);
  }
  return std::string_view(peeked_).substr(0, size);
}

void Source::skip(uint64_t size) {
  char block[kReadBlockBytes];
  while (size > 0) {
    const size_t count = read(block, std::min<uint64_t>(sizeof block, size));
    if (count == 0) return;
    size -= count;
  }
}

void Source::check_size(const std::string& name, size_t most_bytes, uint64_t read_bytes) const {
  if (std::max(stated_size(), read_bytes) <= most_bytes) return;
  throw InputError(name, ": is past the limit of ", most_bytes / kMiB,
                   " MiB for a file that must be held in memory");
}

std::string Source::read_all(const std::string& name, size_t most_bytes) {
  check_size(name, most_bytes);
  std::string bytes;
  char block[kReadBlockBytes];
  while (const size_t count = read(block, sizeof block)) {
    if (bytes.size() + count > most_bytes) check_size(name, most_bytes, bytes.size() + count);
    bytes.append(block, count);
  }
  return bytes;
}

FileSource::FileSource(std::filesystem::path path)
    : path_(std::move(path)), descriptor_(open(path_.c_str(), O_RDONLY | O_CLOEXEC)) {
  if (descriptor_ < 0) fail();
}

FileSource::~FileSource() {
  close(descriptor_);
}

uint64_t FileSource::stated_size() const {
  struct stat status {};
  return fstat(descriptor_, &status) == 0 ? status.st_size : 0;
}

void FileSource::fail() const {
  const std::string cause = std::generic_category().message(errno);
  throw InputError(path_.string(), ": cannot be read: ", cause);
}

size_t FileSource::fetch(char* into, size_t size) {
  for (;;) {
    const ssize_t count = ::read(descriptor_, into, size);
    if (count >= 0) return count;
    if (errno != EINTR) fail();
  }
}

size_t MemorySource::fetch(char* into, size_t size) {
  const size_t count = left_.copy(into, size);
  left_.remove_prefix(count);
  return count;
}

Allowance::Allowance(std::string name, uint64_t file_bytes)
    : name_(std::move(name)), bytes_left_(kFreeExpansionBytes + kMaxExpansion * file_bytes) {}

void Allowance::refuse() const {
  throw InputError(name_, ": unpacks past the limit of ", kMaxExpansion,
                   " times its size; if it is sound, unpack it yourself");
}

void Allowance::check_size(uint64_t bytes) const {
  if (bytes > bytes_left_) refuse();
}

void Allowance::check_rate(uint64_t packed_bytes, uint64_t unpacked_bytes) const {
  if (unpacked_bytes > kFreeExpansionBytes + kMaxExpansion * packed_bytes) refuse();
}

void Allowance::spend(uint64_t bytes) {
  check_size(bytes);
  bytes_left_ -= bytes;
}

void Allowance::count_member() {
  if (++members_ > kMaxArchiveMembers) {
    throw InputError(name_, ": is past the limit of ", kMaxArchiveMembers, " files in an archive");
  }
}

}  // namespace batteryrul::io
