#include "batteryrul/core/files.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <system_error>

#include "batteryrul/core/error.h"

namespace batteryrul {
namespace {

constexpr std::string_view kTemporaryExtension = ".partial";
constexpr size_t kBlockBytes = size_t{1} << 16;

// A rename survives a power cut only once its folder is synced. Not every file system can.
void sync_folder_of(const std::filesystem::path& path) {
  const std::filesystem::path folder = path.has_parent_path() ? path.parent_path() : ".";
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  fsync(descriptor);
  close(descriptor);
}

bool is_lack_of_space(int error) {
  return error == ENOSPC || error == EDQUOT || error == EFBIG;
}

}  // namespace

std::string read_file(const std::filesystem::path& path, size_t max_bytes) {
  std::ifstream in(path, std::ios::binary);
  std::string bytes;
  std::array<char, kBlockBytes> block{};
  while (in) {
    in.read(block.data(), block.size());
    bytes.append(block.data(), in.gcount());
    if (bytes.size() > max_bytes) {
      throw InputError(path.string(), ": longer than the limit of ", max_bytes, " bytes");
    }
  }
  if (!in.eof()) throw InputError(path.string(), ": cannot be read: ", std::strerror(errno));
  return bytes;
}

AtomicFile::AtomicFile(std::filesystem::path path)
    : path_(std::move(path)),
      temporary_(path_.parent_path() /
                 concat(".", path_.filename().string(), ".", getpid(), kTemporaryExtension)),
      descriptor_(open(temporary_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail();
}

AtomicFile::~AtomicFile() {
  if (descriptor_ < 0) return;
  close(descriptor_);
  unlink(temporary_.c_str());
}

void AtomicFile::fail() const {
  const int error = errno;
  const std::string message = concat(path_.string(), ": cannot be written: ", std::strerror(error));
  if (is_lack_of_space(error) || error == EIO) throw std::runtime_error(message);
  throw InputError(message);
}

void AtomicFile::write(std::string_view bytes) {
  pending_ += bytes;
  if (pending_.size() >= kBlockBytes) flush();
}

void AtomicFile::flush() {
  for (std::string_view left = pending_; !left.empty();) {
    const ssize_t written = ::write(descriptor_, left.data(), left.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) left.remove_prefix(written);
  }
  pending_.clear();
}

void AtomicFile::commit() {
  flush();
  if (fsync(descriptor_) != 0 || rename(temporary_.c_str(), path_.c_str()) != 0) fail();
  close(descriptor_);
  descriptor_ = -1;
  sync_folder_of(path_);
}

bool AtomicFile::is_temporary(const std::filesystem::path& path) {
  return path.filename().string().starts_with('.') && path.extension() == kTemporaryExtension;
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

void check_replaceable(const std::filesystem::path& path, std::string_view mark) {
  std::ifstream in(path, std::ios::binary);
  std::string start(mark.size(), '\0');
  in.read(start.data(), std::ssize(start));
  if (in.gcount() == 0 || start == mark) return;
  throw InputError(
      path.string(),
      ": holds something else, which would be replaced; choose another place for the output");
}

void make_folder(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (!error) return;
  const std::string message = concat(path.string(), ": cannot be made a folder: ", error.message());
  if (is_lack_of_space(error.value())) throw std::runtime_error(message);
  throw InputError(message);
}

void prepare_output(const std::filesystem::path& file, std::string_view extension,
                    std::string_view mark) {
  if (extension.empty() || file.extension() != extension) check_replaceable(file, mark);
  make_folder(std::filesystem::absolute(file).parent_path());
}

}  // namespace batteryrul
