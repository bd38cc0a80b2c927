#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>

namespace batteryrul::io {

class DownloadError : public std::runtime_error {
 public:
  DownloadError(const std::string& cause, bool may_pass, int64_t retry_after_s = 0)
      : std::runtime_error(cause), may_pass_(may_pass), retry_after_s_(retry_after_s) {}
  /// Whether another try could go better.
  bool may_pass() const { return may_pass_; }
  /// How long the server asked to be left alone.
  int64_t retry_after_s() const { return retry_after_s_; }

 private:
  bool may_pass_;
  int64_t retry_after_s_;
};

/// The server cannot send a file from the middle on.
class CannotResume : public std::exception {};

/// Gets files over HTTP and HTTPS, keeping connections open between them.
class Downloader {
 public:
  /// A transfer fails when next to nothing arrives for `stall_seconds`.
  explicit Downloader(int stall_seconds);

  /// Hands the body to `take`, piece by piece. A deferred signal ends it with Interrupted.
  /// It begins at the byte `from`.
  void get(const std::string& url, const std::function<void(std::string_view)>& take,
           uint64_t from = 0);

 private:
  std::unique_ptr<void, void (*)(void*)> handle_;
};

}  // namespace batteryrul::io
