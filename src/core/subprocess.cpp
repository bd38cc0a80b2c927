#include "subprocess.h"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstring>

#include "batteryrul/core/error.h"
#include "batteryrul/core/signals.h"

// POSIX has programs declare it themselves.
extern char** environ;  // NOLINT(readability-redundant-declaration)

namespace batteryrul {

Ended run_subprocess(Subprocess subprocess) {
  constexpr int kSignalCheckMs = 20;
  std::vector<std::string>& arguments = subprocess.arguments;
  std::vector<char*> words;
  words.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) words.push_back(argument.data());
  words.push_back(nullptr);
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::runtime_error(std::strerror(errno));

  const DeferredSignals signals;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  if (subprocess.gathers_errors) posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
  pid_t child = 0;
  const int failure = posix_spawnp(&child, words[0], &actions, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (failure != 0) {
    close(ends[0]);
    throw InputError(arguments[0], " cannot be run: ", std::strerror(failure), "; ",
                     subprocess.remedy);
  }

  Ended ended{};
  std::array<char, 4096> block{};
  for (bool told = false;;) {
    if (DeferredSignals::pending() != 0 && !told) told = kill(child, SIGTERM) == 0;
    if (subprocess.should_kill && subprocess.should_kill()) kill(child, SIGKILL);
    pollfd output{.fd = ends[0], .events = POLLIN};
    if (poll(&output, 1, kSignalCheckMs) <= 0) continue;
    const ssize_t count = read(ends[0], block.data(), block.size());
    if (count <= 0) break;
    ended.output.append(block.data(), count);
  }
  close(ends[0]);
  int status = 0;
  waitpid(child, &status, 0);
  if (const int signal = DeferredSignals::pending(); signal != 0)
    throw Interrupted(signal, "stopped; run the same command again to go on");
  ended.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  return ended;
}

}  // namespace batteryrul
