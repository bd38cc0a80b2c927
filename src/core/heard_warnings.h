#pragma once

#include <mutex>
#include <vector>

#include "caller.h"

namespace batteryrul {

/// While it lives, it keeps the warnings of this thread's work.
class HeardWarnings : Caller {
 public:
  /// Whether warnings and notes are logged as ever, or not at all.
  enum class Others : uint8_t { kTold, kHeldBack };

  explicit HeardWarnings(Others others = Others::kTold) : others_(others) {
    least_level = former_.least_level.load();
  }

  const std::vector<std::string>& all() const { return warnings_; }

 private:
  void write(log::Level level, const std::string& message) override {
    const std::lock_guard lock(mutex_);
    if (level == log::Level::kWarning) warnings_.push_back(message);
    if (others_ == Others::kTold || level == log::Level::kError) former_.write(level, message);
  }
  bool shows_progress() override { return former_.shows_progress(); }
  void show_progress(const std::string& line) override { former_.show_progress(line); }
  void defer_stops() override { former_.defer_stops(); }
  void allow_stops() override { former_.allow_stops(); }
  int pending_stop() override { return former_.pending_stop(); }
  bool may_fork() override { return former_.may_fork(); }
  std::string pyarrow_python() override { return former_.pyarrow_python(); }
  std::string libtorch_folder() override { return former_.libtorch_folder(); }

  Others others_;
  Caller& former_ = caller();
  std::mutex mutex_;
  std::vector<std::string> warnings_;
  CallerScope scope_{*this};
};

}  // namespace batteryrul
