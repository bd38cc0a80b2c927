#include "named_file.h"

#include <system_error>

#include "batteryrul/core/text.h"

namespace batteryrul::io {

NamedFile::NamedFile(const Stored& stored)
    : temporary_(stored.file.empty() ? std::tmpfile() : nullptr, std::fclose), path_(stored.file) {
  if (!path_.empty()) return;
  FILE* file = temporary_.get();
  if (file == nullptr ||
      std::fwrite(stored.bytes.data(), 1, stored.bytes.size(), file) != stored.bytes.size() ||
      std::fseek(file, 0, SEEK_SET) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write a temporary file");
  }
  path_ = concat("/dev/fd/", fileno(file));
}

}  // namespace batteryrul::io
