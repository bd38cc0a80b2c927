#pragma once

#include <arpa/inet.h>
#include <sys/socket.h>
#include <unistd.h>

#include <condition_variable>
#include <mutex>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "batteryrul/core/text.h"

namespace batteryrul::test {

/// An HTTP server on loopback that gives its answers in turn, and the last one from then on.
class LoopbackServer {
 public:
  struct Answer {
    std::string body;
    int status = 200;
    /// Bytes that are promised and never sent.
    size_t withheld = 0;
    /// Whether the connection then stays open.
    bool stalls = false;
    /// Lines, each with its line end.
    std::string headers;
  };

  explicit LoopbackServer(std::vector<Answer> answers)
      : answers_(std::move(answers)), listener_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    auto* generic = reinterpret_cast<sockaddr*>(&address);
    socklen_t size = sizeof address;
    if (bind(listener_, generic, size) != 0 || listen(listener_, 8) != 0 ||
        getsockname(listener_, generic, &size) != 0) {
      throw std::runtime_error("cannot listen on loopback");
    }
    url_ = concat("http://127.0.0.1:", ntohs(address.sin_port));
    thread_ = std::thread([this] { serve(); });
  }
  LoopbackServer(const LoopbackServer&) = delete;
  LoopbackServer& operator=(const LoopbackServer&) = delete;
  ~LoopbackServer() {
    shutdown(listener_, SHUT_RDWR);
    thread_.join();
    close(listener_);
  }

  const std::string& url() const { return url_; }

  /// The paths asked for, once there are `least` of them.
  std::vector<std::string> requests(size_t least = 0) {
    std::unique_lock lock(mutex_);
    asked_.wait(lock, [&] { return requests_.size() >= least; });
    return requests_;
  }

  /// The requests in full.
  std::vector<std::string> heads() {
    const std::lock_guard lock(mutex_);
    return heads_;
  }

 private:
  void serve() {
    std::vector<int> stalled;
    for (int client = 0; (client = accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC)) >= 0;) {
      std::string request;
      for (char c = 0; !request.ends_with("\r\n\r\n") && read(client, &c, 1) == 1;) request += c;
      const std::lock_guard lock(mutex_);
      const Answer& answer = answers_[std::min(requests_.size(), answers_.size() - 1)];
      const size_t path = request.find(' ') + 1;
      requests_.push_back(request.substr(path, request.find(' ', path) - path));
      heads_.push_back(request);
      const std::string reply =
          concat("HTTP/1.1 ", answer.status, " X\r\n", answer.headers,
                 "Connection: close\r\nContent-Length: ", answer.body.size() + answer.withheld,
                 "\r\n\r\n", answer.body);
      send(client, reply.data(), reply.size(), MSG_NOSIGNAL);
      if (answer.stalls) {
        stalled.push_back(client);
      } else {
        close(client);
      }
      asked_.notify_all();
    }
    for (const int client : stalled) close(client);
  }

  std::vector<Answer> answers_;
  int listener_;
  std::string url_;
  std::mutex mutex_;
  std::condition_variable asked_;
  std::vector<std::string> requests_;
  std::vector<std::string> heads_;
  std::thread thread_;
};

}  // namespace batteryrul::test
