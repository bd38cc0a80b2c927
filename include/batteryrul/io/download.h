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
  DownloadError(const std::string& cause, bool may_pass)
      : std::runtime_error(cause), may_pass_(may_pass) {}
  /// Whether another try could go better.
  bool may_pass() const { return may_pass_; }

 private:
  bool may_pass_;
};

/// Gets files over HTTP and HTTPS, keeping connections open between them.
class Downloader {
 public:
  /// A transfer fails when next to nothing arrives for `stall_seconds`.
  explicit Downloader(int stall_seconds);

  /// Hands the body to `take`, piece by piece. A deferred signal ends it with Interrupted.
  void get(const std::string& url, const std::function<void(std::string_view)>& take);

 private:
  std::unique_ptr<void, void (*)(void*)> handle_;
};

}  // namespace batteryrul::io
