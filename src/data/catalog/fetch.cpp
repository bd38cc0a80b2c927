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
#include "partial_download.h"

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

/// A server that asks for longer is not waited for.
constexpr int64_t kLongestWaitS = 600;

void wait_before_retry(int retry, int64_t asked_s) {
  for (int64_t tenths = std::max<int64_t>(3 << std::min(retry, 7), 10 * asked_s); tenths > 0;
       --tenths) {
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
    // So that Ctrl-C unwinds, and tidies up.
    const DeferredSignals signals;
    const std::string url = address_of(file, options_.mirror);
    // Only a checksum shows that two parts are of one file.
    PartialDownload part(target, !file.sha256.empty());
    uint64_t furthest = part.bytes();
    for (int retry = 0;; ++retry) {
      try {
        download(file, url, part);
        return std::filesystem::rename(part.flushed(), target);
      } catch (const io::DownloadError& error) {
        // A try that got further is no failure, or a long file would never pass a poor line.
        if (part.bytes() > furthest && !file.sha256.empty()) retry = 0;
        furthest = std::max(furthest, part.bytes());
        const int64_t wait_s = error.retry_after_s();
        const std::string cause =
            error.what() + (wait_s > 0 ? concat(", and asks to wait ", wait_s, " s") : "");
        if (!error.may_pass() || retry == options_.retries || wait_s > kLongestWaitS)
          throw std::runtime_error(
              concat(file.path, ": cannot be fetched from ", url, ": ", cause));
        log::warn(file.path, ": ", cause, "; trying again");
        wait_before_retry(retry, wait_s);
      }
    }
  }

  void download(const CatalogFile& file, const std::string& url, PartialDownload& part) {
    const uint64_t most_bytes = file.bytes > 0 ? file.bytes : io::kMaxHeldBytes;
    const auto discard = [&](const std::string& cause) {
      part.start_again();
      throw io::DownloadError(cause, true);
    };
    const auto take = [&](std::string_view piece) {
      if (part.bytes() + piece.size() > most_bytes)
        discard(concat("it is longer than the ", most_bytes, " bytes expected"));
      part.append(piece);
      const double share = static_cast<double>(part.bytes()) / static_cast<double>(most_bytes);
      log::progress((static_cast<double>(done_.downloaded + done_.present) + share) /
                        static_cast<double>(set_.files.size()),
                    concat(position(), " ", file.path, " ", part.bytes() / 1000, " kB"));
    };
    try {
      downloader_.get(url, take, part.bytes());
    } catch (const io::CannotResume&) {
      part.start_again();
      downloader_.get(url, take);
    }
    if (part.bytes() < file.bytes)
      discard(concat("it is truncated: ", part.bytes(), " of ", file.bytes, " bytes came"));
    if (file.sha256.empty()) {
      const std::string damage = damage_in(file, read_file(part.flushed(), io::kMaxHeldBytes));
      if (!damage.empty()) discard(damage);
    } else if (sha256_of_file(part.flushed()) != file.sha256) {
      discard("its SHA-256 checksum is not the catalog's");
    }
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
