#include "archive_reader.h"

#include <archive.h>
#include <archive_entry.h>

#include <clocale>
#include <utility>

#include "batteryrul/core/error.h"
#include "batteryrul/io/names.h"

namespace batteryrul::io {
namespace {

/// libarchive spells names in the thread's locale, and in "C" it has no name for a file with an
/// accent.
class Utf8Locale {
 public:
  Utf8Locale() {
    static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    former_ = uselocale(utf8);
  }
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;
  ~Utf8Locale() { uselocale(former_); }

 private:
  locale_t former_;
};

}  // namespace

class ArchiveReader::Member : public Source {
 public:
  Member(ArchiveReader& owner, std::string path, uint64_t declared_bytes)
      : owner_(owner), path_(std::move(path)), declared_bytes_(declared_bytes) {}

 private:
  size_t fetch(char* into, size_t size) override {
    owner_.allowance_.check_size(std::exchange(has_begun_, true) ? 0 : declared_bytes_);
    const la_ssize_t count = archive_read_data(owner_.handle_.get(), into, size);
    if (count < 0) owner_.fail(path_);
    owner_.allowance_.spend(count);
    return count;
  }

  uint64_t stated_size() const override { return declared_bytes_; }

  ArchiveReader& owner_;
  std::string path_;
  uint64_t declared_bytes_;
  bool has_begun_ = false;
};

void ArchiveReader::Closer::operator()(archive* handle) const {
  archive_read_free(handle);
}

ArchiveReader::ArchiveReader(std::string name, Allowance& allowance)
    : name_(std::move(name)), allowance_(allowance), handle_(archive_read_new()) {
  if (!handle_) throw std::bad_alloc();
}

ArchiveReader::ArchiveReader(const Stored& stored, std::string name, Allowance& allowance)
    : ArchiveReader(std::move(name), allowance) {
  archive_read_support_format_zip_seekable(handle_.get());
  archive_read_support_format_7zip(handle_.get());
  const int result =
      stored.file.empty()
          ? archive_read_open_memory(handle_.get(), stored.bytes.data(), stored.bytes.size())
          : archive_read_open_filename(handle_.get(), stored.file.c_str(), kReadBlockBytes);
  if (result != ARCHIVE_OK) {
    throw InputError(name_, ": is truncated or corrupt: the list of contents at the end of the ",
                     "archive or workbook is missing");
  }
}

ArchiveReader::ArchiveReader(Source& source, Stream kind, std::string name, Allowance& allowance)
    : ArchiveReader(std::move(name), allowance) {
  stream_ = &source;
  is_tar_ = kind == Stream::kTar;
  block_.resize(kReadBlockBytes);
  if (is_tar_) {
    archive_read_support_format_tar(handle_.get());
  } else {
    archive_read_support_filter_bzip2(handle_.get());
    archive_read_support_filter_xz(handle_.get());
    archive_read_support_filter_zstd(handle_.get());
    archive_read_support_format_raw(handle_.get());
  }
  const auto supply = [](archive*, void* data, const void** block) -> la_ssize_t {
    auto& self = *static_cast<ArchiveReader*>(data);
    *block = self.block_.data();
    try {
      return static_cast<la_ssize_t>(self.stream_->read(self.block_.data(), self.block_.size()));
    } catch (...) {
      self.stream_error_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
  };
  if (archive_read_open(handle_.get(), this, nullptr, supply, nullptr) != ARCHIVE_OK) fail("");
}

void ArchiveReader::fail(const std::string& member) const {
  if (stream_error_) std::rethrow_exception(stream_error_);
  // No stream has a password, and libarchive crashes if it is asked of one that did not open.
  if (stream_ == nullptr && archive_read_has_encrypted_entries(handle_.get()) > 0) {
    throw InputError(name_, ": is protected by a password; unpack it yourself");
  }
  const char* cause = archive_error_string(handle_.get());
  throw InputError(name_, ": is truncated or corrupt", member.empty() ? "" : " at " + member, ": ",
                   trimmed(cause ? cause : "it cannot be unpacked"));
}

std::optional<std::string> ArchiveReader::next() {
  const Utf8Locale locale;
  for (;;) {
    archive_entry* entry = nullptr;
    const int result = archive_read_next_header(handle_.get(), &entry);
    if (result == ARCHIVE_EOF) break;
    if (result != ARCHIVE_OK && result != ARCHIVE_WARN) fail("");
    allowance_.count_member();
    if (archive_entry_filetype(entry) != AE_IFREG) continue;
    const char* stored_path = archive_entry_pathname(entry);
    if (stored_path == nullptr) fail("");
    std::string path = stored_path;
    while (path.starts_with("./") || path.starts_with('/')) path.erase(0, path.find('/') + 1);
    member_ = std::make_unique<Member>(*this, path, archive_entry_size(entry));
    return path;
  }
  // Cut between two files, a tar file looks whole but for the empty block that ends it.
  if (is_tar_ &&
      archive_filter_bytes(handle_.get(), 0) == archive_read_header_position(handle_.get())) {
    throw InputError(name_, ": is truncated: the block that ends a tar file is missing");
  }
  return std::nullopt;
}

}  // namespace batteryrul::io
