#include "batteryrul/core/folder_lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cstring>

#include "batteryrul/core/error.h"

namespace batteryrul {

FolderLock::FolderLock(const std::filesystem::path& folder, std::string_view doing)
    : descriptor_(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
  if (descriptor_ < 0)
    throw InputError(folder.string(), ": cannot hold a run: ", std::strerror(errno));
  // Some network file systems cannot lock; that is no reason not to work.
  if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(descriptor_);
    throw InputError(folder.string(), ": another process is ", doing, " into this folder");
  }
}

FolderLock::~FolderLock() {
  close(descriptor_);
}

}  // namespace batteryrul
