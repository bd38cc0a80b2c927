#include "support/command.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <sstream>
#include <utility>

namespace batteryrul::test {
namespace {

std::vector<std::string> split_at(char separator, const std::string& text) {
  std::vector<std::string> parts;
  std::istringstream in(text);
  for (std::string part; std::getline(in, part, separator);) parts.push_back(part);
  return parts;
}

}  // namespace

Process::Process(std::vector<std::string> arguments, size_t max_file_bytes) {
  arguments.insert(arguments.begin(), BATTERYRUL_PROGRAM);
  std::vector<char*> argv(arguments.size() + 1, nullptr);
  for (size_t i = 0; i < arguments.size(); ++i) argv[i] = arguments[i].data();
  const std::string out = streams_.write("out", "");
  const std::string err = streams_.write("err", "");
  id_ = fork();
  if (id_ < 0) throw std::runtime_error("cannot fork");
  if (id_ > 0) return;
  dup2(open(out.c_str(), O_WRONLY), STDOUT_FILENO);
  dup2(open(err.c_str(), O_WRONLY), STDERR_FILENO);
  const rlimit limit{max_file_bytes, max_file_bytes};
  if (max_file_bytes > 0) setrlimit(RLIMIT_FSIZE, &limit);
  execv(argv[0], argv.data());
  _exit(127);
}

Process::~Process() {
  if (id_ == 0) return;
  signal(SIGKILL);
  waitpid(id_, nullptr, 0);
}

void Process::signal(int number) const {
  if (id_ > 0) kill(id_, number);
}

Outcome Process::wait() {
  int status = 0;
  waitpid(std::exchange(id_, 0), &status, 0);
  return {.status = WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status),
          .out = streams_.read("out"),
          .err = streams_.read("err")};
}

Outcome run_program(std::vector<std::string> arguments) {
  return Process(std::move(arguments)).wait();
}

std::vector<std::map<std::string, std::string>> csv_records(const std::string& text) {
  const std::vector<std::string> lines = split_at('\n', text);
  std::vector<std::map<std::string, std::string>> records;
  for (size_t row = 1; row < lines.size(); ++row) {
    const std::vector<std::string> names = split_at(',', lines[0]);
    const std::vector<std::string> fields = split_at(',', lines[row] + ',');
    auto& record = records.emplace_back();
    for (size_t i = 0; i < names.size(); ++i) record[names[i]] = fields.at(i);
  }
  return records;
}

}  // namespace batteryrul::test
