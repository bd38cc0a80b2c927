#pragma once

#include <mutex>

#include "batteryrul/batteryrul.h"
#include "batteryrul/experiment/run.h"
#include "core/caller.h"

namespace batteryrul::front_door {

/// One call through the front door. While it lives, this thread reports to the request's listener,
/// and afterwards the process is as it was.
class Visit {
 public:
  /// An InputError if the request contradicts itself. It must outlive this.
  explicit Visit(const Request& request);
  Visit(const Visit&) = delete;
  Visit& operator=(const Visit&) = delete;
  ~Visit();

  /// Waits until no other visit uses LibTorch, whose settings hold for the whole process.
  void take_engine();

  /// Where these runs predict. It takes the engine only if one has no graph, or for a GPU.
  train::Runtime runtime_for(std::span<const std::filesystem::path> runs);

  experiment::NewData new_data() const;
  /// An InputError if the request has no data, though it says how to read some.
  void require_data_for_its_flags() const;
  /// An InputError if it has none.
  void require_data(const char* command) const;

 private:
  const Request& request_;
  std::unique_ptr<Caller> guest_;
  std::optional<CallerScope> scope_;
  std::unique_lock<std::recursive_mutex> engine_lock_;
  std::function<void()> give_engine_back_;
};

/// Nothing if the source is no table in memory. An InputError if its columns differ in length.
std::string csv_of(const Source& source);

}  // namespace batteryrul::front_door
