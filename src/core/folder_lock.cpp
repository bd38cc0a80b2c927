#include "batteryrul/core/folder_lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>

#include "batteryrul/core/error.h"

namespace batteryrul {

// NFS passes a lock on to other nodes only for a file that is open for writing.
FolderLock::FolderLock(const std::filesystem::path& folder, std::string_view doing)
    : file_(folder / ".lock") {
  for (;; close(descriptor_)) {
    descriptor_ = open(file_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    // Nothing can be written there, so there is nothing to guard.
    if (descriptor_ < 0 && (errno == EACCES || errno == EROFS)) return;
    if (descriptor_ < 0)
      throw InputError(folder.string(), ": cannot hold a run: ", std::strerror(errno));
    if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0) {
      // Some network file systems cannot lock; that is no reason not to work.
      if (errno != EWOULDBLOCK) return;
      close(descriptor_);
      throw InputError(folder.string(), ": another process is ", doing, " into this folder");
    }
    // The last holder may have removed the file between our opening and our locking it.
    struct stat held {};
    struct stat named {};
    if (fstat(descriptor_, &held) != 0 ||
        (stat(file_.c_str(), &named) == 0 && named.st_ino == held.st_ino))
      return;
  }
}

FolderLock::~FolderLock() {
  if (descriptor_ < 0) return;
  unlink(file_.c_str());
  close(descriptor_);
}

}  // namespace batteryrul
