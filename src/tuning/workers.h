#pragma once

#include <sys/types.h>

#include <chrono>
#include <functional>
#include <map>
#include <nlohmann/json.hpp>
#include <optional>

#include "batteryrul/core/json.h"

namespace batteryrul::tuning {

/// Runs each trial in a forked process. It shares the data that is read, has its own generator and
/// threads, and can crash or be killed without harm to the others. The parent must not have begun
/// to train: neither CUDA nor a thread pool survives a fork.
class Workers {
 public:
  using Send = std::function<void(const Json& message)>;

  struct Event {
    size_t id;
    /// Null if the process has ended without being stopped.
    Json message;
  };

  Workers() = default;
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;
  ~Workers();

  size_t count() const { return workers_.size(); }
  void start(size_t id, const std::function<void(const Send&)>& work);

  /// The next message of any worker, or nothing after a short wait.
  std::optional<Event> next();

  /// Kills a worker, and returns for how many seconds it ran.
  double stop(size_t id);

 private:
  struct Worker {
    pid_t process;
    int pipe;
    std::chrono::steady_clock::time_point began;
    std::string received;
  };

  std::map<size_t, Worker> workers_;
};

}  // namespace batteryrul::tuning
