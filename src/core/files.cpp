#include "batteryrul/core/files.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <system_error>
#include <tuple>

#include "batteryrul/core/error.h"

namespace batteryrul {
namespace {

constexpr std::string_view kTemporaryExtension = ".partial";
constexpr size_t kBlockBytes = size_t{1} << 16;

constexpr const char* kOwnDescriptors = "/proc/self/fd/";

std::filesystem::path folder_of(const std::filesystem::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

std::filesystem::path followed(std::filesystem::path path) {
  std::error_code error;
  if (!std::filesystem::is_symlink(path, error)) return path;
  std::filesystem::path target = std::filesystem::canonical(path, error);
  return !error && std::filesystem::is_regular_file(target, error) ? target : path;
}

// A rename survives a power cut only once its folder is synced. Not every file system can.
void sync_folder_of(const std::filesystem::path& path) {
  const int descriptor = open(folder_of(path).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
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

AtomicFile::AtomicFile(std::filesystem::path path) : path_(followed(std::move(path))) {
  check_writable(path_);
  temporary_ =
      folder_of(path_) / concat(".", path_.filename().string(), ".", getpid(), kTemporaryExtension);
#ifdef O_TMPFILE
  if (access(kOwnDescriptors, X_OK) == 0)
    descriptor_ = open(folder_of(path_).c_str(), O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666);
#endif
  has_name_ = descriptor_ < 0;
  if (has_name_)
    descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (descriptor_ < 0) fail();
  // The lock shows that its writer lives, on whichever host.
  flock(descriptor_, LOCK_EX | LOCK_NB);
  if (struct stat former{}; stat(path_.c_str(), &former) == 0) {
    // Only root may keep the owner, and only a member the group.
    if (fchown(descriptor_, former.st_uid, former.st_gid) != 0)
      std::ignore = fchown(descriptor_, -1, former.st_gid);
    fchmod(descriptor_, former.st_mode & 0777);
  }
}

AtomicFile::~AtomicFile() {
  if (descriptor_ < 0) return;
  close(descriptor_);
  if (has_name_) unlink(temporary_.c_str());
}

void AtomicFile::check_writable(const std::filesystem::path& path) {
  struct stat status {};
  // A rename would replace it all the same, and root may write to anything.
  if (stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode) &&
      ((status.st_mode & 0222) == 0 || access(path.c_str(), W_OK) != 0))
    throw InputError(path.string(), ": is read-only, so it was not replaced");
}

void AtomicFile::remove_leftovers(const std::filesystem::path& path) {
  const std::filesystem::path file = followed(path);
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder_of(file), error), end;
       !error && entry != end; entry.increment(error)) {
    const std::filesystem::path& other = entry->path();
    if (!is_temporary(other) || other.stem().stem() != "." + file.filename().string()) continue;
    const int descriptor = open(other.c_str(), O_WRONLY | O_NONBLOCK | O_NOFOLLOW | O_CLOEXEC);
    if (descriptor < 0) continue;
    if (flock(descriptor, LOCK_EX | LOCK_NB) == 0) unlink(other.c_str());
    close(descriptor);
  }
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
  if (fsync(descriptor_) != 0) fail();
  if (!has_name_) {
    unlink(temporary_.c_str());
    has_name_ = linkat(AT_FDCWD, concat(kOwnDescriptors, descriptor_).c_str(), AT_FDCWD,
                       temporary_.c_str(), AT_SYMLINK_FOLLOW) == 0;
  }
  if (!has_name_ || rename(temporary_.c_str(), path_.c_str()) != 0) fail();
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
