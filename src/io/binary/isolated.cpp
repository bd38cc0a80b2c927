#include "isolated.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <mutex>
#include <system_error>

#include "batteryrul/io/limits.h"
#include "core/caller.h"

namespace batteryrul::io {
namespace {

// A message is one of these, and then its parts as they lie in memory.
constexpr char kTableMessage = 't';
constexpr char kRowMessage = 'r';
constexpr char kVariablesMessage = 'v';
constexpr char kErrorMessage = 'e';
constexpr char kNoDataMessage = 'n';
constexpr char kEndMessage = '.';

class Sender : public Findings {
 public:
  explicit Sender(FILE* stream) : stream_(stream) {}

  /// Sends what the reader finds, and how it ended.
  void send_all(UntrustedReader reader, const std::filesystem::path& file,
                const std::string& name) {
    try {
      reader(file, name, *this);
      put_message(kEndMessage, "");
    } catch (const NoData& cause) {
      put_message(kNoDataMessage, cause.what());
    } catch (const InputError& error) {
      put_message(kErrorMessage, error.what());
    }
    std::fflush(stream_);
  }

  void begin_table(const std::string& name) override { put_message(kTableMessage, name); }

  void add(const Row& row) override {
    put(kRowMessage);
    put(row.line);
    put(row.fields.size());
    for (const Field& field : row.fields) {
      put(field.kind);
      put_text(field.text);
    }
  }

  void variables(const std::string& name, const std::vector<MatValue>& values) override {
    put_message(kVariablesMessage, name);
    put_values(values);
    std::fflush(stream_);
  }

 private:
  template <typename T>
  void put(const T& value) {
    std::fwrite(&value, sizeof value, 1, stream_);
  }
  void put_text(std::string_view text) {
    put(text.size());
    if (!text.empty()) std::fwrite(text.data(), 1, text.size(), stream_);
  }
  void put_message(char kind, std::string_view text) {
    put(kind);
    put_text(text);
  }
  void put_values(const std::vector<MatValue>& values) {
    put(values.size());
    for (const MatValue& value : values) {
      put_text(value.name);
      put_text(value.text);
      put(value.is_matrix);
      put(value.is_object);
      put(value.numbers.size());
      for (const double number : value.numbers) put(number);
      put(value.elements.size());
      for (const std::vector<MatValue>& element : value.elements) put_values(element);
    }
  }

  FILE* stream_;
};

/// The memory is on top of what the process has, where the system tells that.
void confine_child() {
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  if (uint64_t pages = 0; std::ifstream("/proc/self/statm") >> pages) {
    const rlim_t bytes = pages * sysconf(_SC_PAGESIZE) + kMaxLibraryBytes;
    const rlimit memory{bytes, bytes};
    setrlimit(RLIMIT_AS, &memory);
  }
  // The libraries complain on their own, in words that help nobody.
  const int nowhere = open("/dev/null", O_WRONLY);
  dup2(nowhere, STDOUT_FILENO);
  dup2(nowhere, STDERR_FILENO);
}

[[noreturn]] void run_child(UntrustedReader reader, const std::filesystem::path& file,
                            const std::string& name, int descriptor, rlim_t seconds) {
  try {
    confine_child();
    // It also ends a child whose parent was killed.
    const rlimit time{seconds, seconds};
    setrlimit(RLIMIT_CPU, &time);
    Sender(fdopen(descriptor, "w")).send_all(reader, file, name);
  } catch (...) {
    _exit(1);
  }
  _exit(0);
}

}  // namespace

ReadingLock start_reading() {
  static std::shared_mutex mutex;
  return ReadingLock(mutex);
}

IsolatedReader::IsolatedReader(UntrustedReader reader, const std::filesystem::path& file,
                               std::string name, Allowance& allowance, ReadingLock& lock)
    : name_(std::move(name)), allowance_(allowance), buffer_(kReadBlockBytes) {
  if (!caller().may_fork()) {
    read_here(reader, file);
    return;
  }
  const rlim_t seconds =
      kLibrarySeconds + std::filesystem::file_size(file) / kLibraryBytesPerSecond;
  int ends[2] = {-1, -1};
  int cause = 0;
  lock.unlock();
  {
    const std::unique_lock alone(*lock.mutex());
    if (pipe(ends) == 0) child_ = fork();
    cause = errno;
    if (child_ == 0) {
      close(ends[0]);
      run_child(reader, file, name_, ends[1], seconds);
    }
    close(ends[1]);
  }
  lock.lock();
  descriptor_ = ends[0];
  if (child_ > 0) return;
  close(descriptor_);
  throw std::system_error(cause, std::generic_category(), "cannot start a process for " + name_);
}

void IsolatedReader::read_here(UntrustedReader reader, const std::filesystem::path& file) {
  // The libraries are not safe for threads.
  static std::mutex one_file;
  const std::lock_guard lock(one_file);
  const std::unique_ptr<FILE, int (*)(FILE*)> messages(std::tmpfile(), std::fclose);
  if (messages) Sender(messages.get()).send_all(reader, file, name_);
  if (!messages || std::ferror(messages.get()) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot write a temporary file");
  descriptor_ = dup(fileno(messages.get()));
  lseek(descriptor_, 0, SEEK_SET);
}

IsolatedReader::~IsolatedReader() {
  close(descriptor_);
  if (child_ < 0) return;
  kill(child_, SIGKILL);
  waitpid(child_, nullptr, 0);
}

void IsolatedReader::receive(void* into, size_t size) {
  for (auto* next = static_cast<char*>(into); size > 0;) {
    while (begin_ == end_) {
      const ssize_t count = ::read(descriptor_, buffer_.data(), buffer_.size());
      if (count < 0 && errno == EINTR) continue;
      has_failed_ = true;
      if (count <= 0) {
        throw InputError(name_, ": is corrupt: reading it failed, or went past the limits of ",
                         "time and memory for a file of its size");
      }
      allowance_.spend(count);
      has_failed_ = false;
      begin_ = 0;
      end_ = count;
    }
    const size_t count = std::min(size, end_ - begin_);
    next = std::copy_n(buffer_.data() + begin_, count, next);
    begin_ += count;
    size -= count;
  }
}

template <typename T>
T IsolatedReader::take() {
  T value{};
  receive(&value, sizeof value);
  return value;
}

size_t IsolatedReader::take_count(size_t bytes_each) {
  const auto count = take<size_t>();
  has_failed_ = count > kMaxHeldBytes / bytes_each;
  if (has_failed_) throw InputError(name_, ": is corrupt: it holds a value of an absurd size");
  return count;
}

std::string IsolatedReader::take_text() {
  std::string text(take_count(1), '\0');
  receive(text.data(), text.size());
  return text;
}

std::vector<MatValue> IsolatedReader::take_values() {
  std::vector<MatValue> values(take_count(sizeof(MatValue)));
  for (MatValue& value : values) {
    value.name = take_text();
    value.text = take_text();
    value.is_matrix = take<bool>();
    value.is_object = take<bool>();
    value.numbers.resize(take_count(sizeof(double)));
    receive(value.numbers.data(), value.numbers.size() * sizeof(double));
    value.elements.resize(take_count(sizeof(std::vector<MatValue>)));
    for (std::vector<MatValue>& element : value.elements) element = take_values();
  }
  return values;
}

char IsolatedReader::peek_kind() {
  if (has_failed_) return kEndMessage;
  if (kind_ == 0) kind_ = take<char>();
  if (kind_ != kErrorMessage && kind_ != kNoDataMessage) return kind_;
  const std::string message = take_text();
  has_failed_ = true;
  if (kind_ == kNoDataMessage) throw NoData(message);
  throw InputError(message);
}

void IsolatedReader::read_rows(RowSink& sink) {
  std::vector<std::string> texts;
  std::vector<Field> fields;
  while (peek_kind() == kRowMessage) {
    kind_ = 0;
    const auto line = take<int64_t>();
    texts.resize(take_count(sizeof(std::string)));
    fields.resize(texts.size());
    for (size_t i = 0; i < texts.size(); ++i) {
      fields[i].kind = take<Field::Kind>();
      fields[i].text = texts[i] = take_text();
    }
    sink.add({fields, line});
  }
}

std::optional<IsolatedReader::Finding> IsolatedReader::next() {
  struct : RowSink {
    void add(const Row& /*row*/) override {}
  } unread;
  read_rows(unread);
  if (peek_kind() == kEndMessage) return std::nullopt;
  const bool is_table = std::exchange(kind_, 0) == kTableMessage;
  Finding finding{take_text()};
  if (!is_table) finding.variables = take_values();
  return finding;
}

}  // namespace batteryrul::io
