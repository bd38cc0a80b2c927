#include "workers.h"

#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>

#ifdef __linux__
#include <sys/prctl.h>
#endif

#include "batteryrul/core/text.h"

namespace batteryrul::tuning {
namespace {

[[noreturn]] void work_as_child(int pipe, const std::function<void(const Workers::Send&)>& work) {
#ifdef __linux__
  prctl(PR_SET_PDEATHSIG, SIGKILL);  // Elsewhere its next message ends an orphan.
#endif
  // Ctrl-C is for the parent, which then stops the workers and counts none as failed.
  setpgid(0, 0);
  std::signal(SIGTERM, SIG_DFL);
  try {
    work([pipe](const Json& message) {
      const std::string line = message.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
      if (write(pipe, line.data(), line.size()) < 0) std::_Exit(EXIT_FAILURE);
    });
  } catch (...) {
    std::_Exit(EXIT_FAILURE);  // Unwinding further would run the parent's destructors.
  }
  std::_Exit(EXIT_SUCCESS);
}

}  // namespace

Workers::~Workers() {
  while (!workers_.empty()) stop(workers_.begin()->first);
}

void Workers::start(size_t id, const std::function<void(const Send&)>& work) {
  std::array<int, 2> ends{};
  const pid_t process = pipe(ends.data()) == 0 ? fork() : -1;
  if (process < 0)
    throw std::runtime_error(concat("a trial cannot be started: ", std::strerror(errno)));
  if (process == 0) {
    close(ends[0]);
    for (const auto& [other, worker] : workers_) close(worker.pipe);
    work_as_child(ends[1], work);
  }
  close(ends[1]);
  workers_[id] = {process, ends[0], std::chrono::steady_clock::now()};
}

std::optional<Workers::Event> Workers::next() {
  constexpr int kWaitMs = 100;
  std::vector<pollfd> pipes;
  for (auto& [id, worker] : workers_) {
    if (const size_t end = worker.received.find('\n'); end != std::string::npos) {
      Event event{id, Json::parse(worker.received.substr(0, end))};
      worker.received.erase(0, end + 1);
      return event;
    }
    pipes.push_back({.fd = worker.pipe, .events = POLLIN});
  }
  if (poll(pipes.data(), pipes.size(), kWaitMs) <= 0) return std::nullopt;
  auto pipe = pipes.begin();
  for (auto& [id, worker] : workers_) {
    if (pipe++->revents == 0) continue;
    std::array<char, 4096> block{};
    const ssize_t count = read(worker.pipe, block.data(), block.size());
    if (count <= 0) return Event{id, nullptr};
    worker.received.append(block.data(), count);
  }
  return std::nullopt;
}

double Workers::stop(size_t id) {
  const Worker worker = workers_.extract(id).mapped();
  kill(worker.process, SIGKILL);
  waitpid(worker.process, nullptr, 0);
  close(worker.pipe);
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - worker.began).count();
}

}  // namespace batteryrul::tuning
