#pragma once

#include <atomic>

#include "batteryrul/core/log.h"

namespace batteryrul {

/// Whom a thread works for: the terminal that started the program, or a program that uses the
/// library. Whatever concerns the whole process goes through it.
class Caller {
 public:
  virtual ~Caller() = default;

  /// The message is printable, and has no prefix.
  virtual void write(log::Level level, const std::string& message) = 0;
  virtual bool shows_progress() = 0;
  virtual void show_progress(const std::string& line) = 0;

  /// Between these two, a request to stop waits until the work asks for it.
  virtual void defer_stops() {}
  virtual void allow_stops() {}
  /// The signal by which it has asked to stop, or 0.
  virtual int pending_stop() = 0;

  virtual bool may_fork() = 0;
  /// A Python that has pyarrow, or nothing.
  virtual std::string pyarrow_python();
  /// The folder of the libraries of Python's torch, or nothing.
  virtual std::string libtorch_folder();

  /// Messages below it are hidden.
  std::atomic<log::Level> least_level = log::Level::kInfo;
};

/// That of this thread. It is the terminal unless a CallerScope says otherwise.
Caller& caller();
Caller& terminal();

class CallerScope {
 public:
  explicit CallerScope(Caller& own);
  CallerScope(const CallerScope&) = delete;
  CallerScope& operator=(const CallerScope&) = delete;
  ~CallerScope();

 private:
  Caller* former_;
};

/// Where a thread keeps its caller. The module has its own copy of this part, and is given the
/// program's slot, so that the two share one log and one way to stop.
using CallerSlot = Caller*& (*)();
CallerSlot caller_slot();
void use_caller_slot(CallerSlot slot);

/// Says that the process is the program's own, which may then set it up as it likes.
void own_the_process();
bool owns_the_process();

}  // namespace batteryrul
