#pragma once

#include <sys/types.h>

#include <map>
#include <string>
#include <vector>

#include "support/scratch.h"

namespace batteryrul::test {

struct Outcome {
  /// The exit status, or minus the signal that killed the process.
  int status = 0;
  std::string out;
  std::string err;
};

/// The built program, started with `arguments`. It is killed if nothing waits for it.
class Process {
 public:
  /// `max_file_bytes` limits each file that it writes, as a full disk would; 0 is no limit.
  explicit Process(std::vector<std::string> arguments, size_t max_file_bytes = 0);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  void signal(int number) const;
  Outcome wait();

 private:
  Scratch streams_;
  pid_t id_;
};

Outcome run_program(std::vector<std::string> arguments);

/// CSV without quoted fields, as a record per row.
std::vector<std::map<std::string, std::string>> csv_records(const std::string& text);

}  // namespace batteryrul::test
