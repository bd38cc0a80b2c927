#include "batteryrul/data/fetch.h"

#include <chrono>
#include <thread>

#include "batteryrul/core/checksum.h"
#include "batteryrul/core/files.h"
#include "batteryrul/core/log.h"
#include "batteryrul/core/signals.h"
#include "batteryrul/io/download.h"
#include "batteryrul/io/limits.h"
#include "layouts/file_contents.h"

namespace batteryrul::data {
namespace {

std::string address_of(const CatalogFile& file, std::string mirror) {
  if (mirror.empty()) return file.url;
  while (mirror.ends_with('/')) mirror.pop_back();
  const size_t path = file.url.find('/', file.url.find("//") + 2);
  return mirror + file.url.substr(std::min(path, file.url.size()));
}

/// Without a checksum, the best test of a file is that it can be read. Empty if it can.
std::string damage_in(const CatalogFile& file, std::string_view bytes) {
  try {
    read_contents_of_bytes(file.path, bytes, {});
    return "";
  } catch (const InputError& error) {
    return error.what();
  }
}

bool is_whole(const CatalogFile& file, const std::filesystem::path& target) {
  if (!file.sha256.empty()) return sha256_of_file(target) == file.sha256;
  return damage_in(file, read_file(target, io::kMaxHeldBytes)).empty();
}

/// What a killed download left behind. A running one writes far more often than this.
void remove_stale_temporaries(const std::filesystem::path& folder) {
  const auto stale = std::filesystem::file_time_type::clock::now() - std::chrono::hours(1);
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    if (AtomicFile::is_temporary(entry.path()) && entry.last_write_time(ignored) < stale) {
      std::filesystem::remove(entry.path(), ignored);
    }
  }
}

void wait_before_retry(int retry) {
  for (int tenths = 3 << std::min(retry, 7); tenths > 0; --tenths) {
    if (const int signal = DeferredSignals::pending())
      throw Interrupted(signal, "download stopped");
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  }
}

class SetFetcher {
 public:
  SetFetcher(const PublicSet& set, const FetchOptions& options)
      : set_(set), options_(options), downloader_(options.stall_seconds) {}

  Fetched fetch_into(const std::filesystem::path& folder) {
    for (const CatalogFile& file : set_.files) {
      const std::filesystem::path target = folder / file.path;
      const bool exists = std::filesystem::exists(target);
      if (exists && is_whole(file, target)) {
        ++done_.present;
        continue;
      }
      if (exists)
        log::warn(target.string(), " is not the file in the catalog, and will be replaced");
      make_folder(target.parent_path());
      remove_stale_temporaries(target.parent_path());
      download_with_retries(file, target);
      ++done_.downloaded;
      if (!log::is_live()) log::info(position(), " ", file.path);
    }
    log::status("");
    return done_;
  }

 private:
  std::string position() const {
    return concat(done_.downloaded + done_.present, "/", set_.files.size());
  }

  void download_with_retries(const CatalogFile& file, const std::filesystem::path& target) {
    // So that Ctrl-C unwinds, and takes the temporary file with it.
    const DeferredSignals signals;
    const std::string url = address_of(file, options_.mirror);
    for (int retry = 0;; ++retry) {
      try {
        return download(file, url, target);
      } catch (const io::DownloadError& error) {
        if (!error.may_pass() || retry == options_.retries) {
          throw std::runtime_error(
              concat(file.path, ": cannot be fetched from ", url, ": ", error.what()));
        }
        log::warn(file.path, ": ", error.what(), "; trying again");
      }
      wait_before_retry(retry);
    }
  }

  void download(const CatalogFile& file, const std::string& url,
                const std::filesystem::path& target) {
    const uint64_t most_bytes = file.bytes > 0 ? file.bytes : io::kMaxHeldBytes;
    AtomicFile out(target);
    Sha256 checksum;
    std::string unchecked;
    uint64_t bytes = 0;
    downloader_.get(url, [&](std::string_view piece) {
      if ((bytes += piece.size()) > most_bytes) {
        throw io::DownloadError(concat("it is longer than the ", most_bytes, " bytes expected"),
                                true);
      }
      out.write(piece);
      checksum.update(piece);
      if (file.sha256.empty()) unchecked += piece;
      const double share = static_cast<double>(bytes) / static_cast<double>(most_bytes);
      log::progress((static_cast<double>(done_.downloaded + done_.present) + share) /
                        static_cast<double>(set_.files.size()),
                    concat(position(), " ", file.path, " ", bytes / 1000, " kB"));
    });
    if (bytes < file.bytes) {
      throw io::DownloadError(concat("it is truncated: ", bytes, " of ", file.bytes, " bytes came"),
                              true);
    }
    if (file.sha256.empty()) {
      const std::string damage = damage_in(file, unchecked);
      if (!damage.empty()) throw io::DownloadError(damage, true);
    } else if (checksum.finish() != file.sha256) {
      throw io::DownloadError("its SHA-256 checksum is not the catalog's", true);
    }
    out.commit();
  }

  const PublicSet& set_;
  const FetchOptions& options_;
  io::Downloader downloader_;
  Fetched done_;
};

}  // namespace

Fetched fetch(const PublicSet& set, const std::filesystem::path& folder,
              const FetchOptions& options) {
  if (!options.mirror.empty() && !options.mirror.starts_with("http://") &&
      !options.mirror.starts_with("https://")) {
    throw InputError("--mirror must start with http:// or https://, unlike ",
                     in_quotes(options.mirror));
  }
  return SetFetcher(set, options).fetch_into(folder);
}

}  // namespace batteryrul::data
