#include "visit.h"

#include "batteryrul/core/machine.h"
#include "batteryrul/core/run_files.h"
#include "batteryrul/kernels/parallel.h"
#include "data/named.h"
#include "estimator/engine.h"

namespace batteryrul::front_door {
namespace {

/// A program that uses the library, and keeps its signals to itself.
class Guest : public Caller {
 public:
  explicit Guest(const Request& request)
      : listener_(request.listener),
        python_(request.pyarrow_python),
        libtorch_(request.libtorch_folder) {
    least_level = listener_.log ? log::Level::kInfo : terminal().least_level.load();
  }

  void write(log::Level level, const std::string& message) override {
    const std::lock_guard lock(mutex_);
    listener_.log ? listener_.log(level, message) : terminal().write(level, message);
  }

  bool shows_progress() override { return static_cast<bool>(listener_.progress); }

  void show_progress(const std::string& line) override {
    const std::lock_guard lock(mutex_);
    if (!line.empty() || has_line_) listener_.progress(line);
    has_line_ = !line.empty();
  }

  int pending_stop() override {
    const std::lock_guard lock(mutex_);
    is_stopping_ = is_stopping_ || (listener_.should_stop && listener_.should_stop());
    return is_stopping_ ? SIGINT : 0;
  }

  bool may_fork() override { return is_only_thread_; }
  std::string pyarrow_python() override {
    return python_.empty() ? Caller::pyarrow_python() : python_;
  }
  std::string libtorch_folder() override { return libtorch_; }

 private:
  /// A child has none of the other threads, but all the locks that they held.
  static bool is_only_thread() {
    std::error_code unknown;
    const std::filesystem::directory_iterator threads("/proc/self/task", unknown);
    return std::distance(begin(threads), end(threads)) == 1;
  }

  const Listener& listener_;
  std::string python_;
  std::string libtorch_;
  std::recursive_mutex mutex_;
  bool has_line_ = false;
  bool is_stopping_ = false;
  bool is_only_thread_ = is_only_thread();
};

void check_request(const Request& request) {
  if (!(request.level > 0 && request.level < 1)) {
    throw InputError("--level must lie between 0 and 1, such as 0.9, and not be ", request.level);
  }
  for (const Source* source : {&request.data, &request.like, &request.conditions}) {
    if (!source->paths.empty() && !source->columns.empty())
      throw InputError("a source has both paths and columns; give one or the other");
  }
  if (request.conditions.paths.size() > 1) throw InputError("--conditions takes one table");
  if (!request.reading.is_object()) throw InputError("the reading options must be a JSON object");
  if (request.threads < 0) throw InputError("--threads cannot be ", request.threads);
}

std::string csv_rows(const std::vector<Array>& columns, size_t begin, size_t end) {
  std::string csv;
  // A cell's name stands in row after row, and is escaped only once.
  std::vector<std::string> escaped(columns.size());
  for (size_t i = begin; i < end; ++i) {
    for (size_t j = 0; j < columns.size(); ++j) {
      const auto& values = columns[j].values;
      if (const auto* texts = std::get_if<std::vector<std::string>>(&values)) {
        if (i == begin || (*texts)[i] != (*texts)[i - 1])
          escaped[j] = tables::csv_line({(*texts)[i]});
        csv.append(escaped[j], 0, escaped[j].size() - 1);
      } else if (const double number = std::get<0>(values)[i]; !std::isnan(number)) {
        csv += exact_text(number);
      }
      csv += j + 1 < columns.size() ? ',' : '\n';
    }
  }
  return csv;
}

}  // namespace

Visit::Visit(const Request& request) : request_(request) {
  check_request(request);
  if (owns_the_process()) return;
  guest_ = std::make_unique<Guest>(request);
  scope_.emplace(*guest_);
}

Visit::~Visit() {
  if (!guest_) return;
  kernels::set_threads(1);
  if (give_engine_back_) give_engine_back_();
}

void Visit::take_engine() {
  if (!guest_ || engine_lock_) return;
  static std::recursive_mutex one_visit;
  engine_lock_ = std::unique_lock(one_visit);
  give_engine_back_ = engine().borrow_libtorch();
}

train::Runtime Visit::runtime_for(std::span<const std::filesystem::path> runs) {
  const auto has_graph = [](const std::filesystem::path& run) {
    return experiment::RunFile(run / kGraphFile).exists();
  };
  const std::string& device = request_.device;
  if ((device == "auto" || device == "cpu") && std::ranges::all_of(runs, has_graph))
    return {"cpu", train::threads_for(request_.threads)};
  take_engine();
  return engine().start_runtime(device, request_.threads);
}

experiment::NewData Visit::new_data() const {
  const std::filesystem::path& folder = request_.data_dir;
  experiment::NewData data{.paths = data::located(request_.data.paths, folder),
                           .reading = data::with_curves_located(request_.reading, folder),
                           .assignments = request_.set,
                           .like = data::located(request_.like.paths, folder),
                           .table = csv_of(request_.data),
                           .like_table = csv_of(request_.like),
                           .conditions_table = csv_of(request_.conditions)};
  for (const auto& file : data::located(request_.conditions.paths, folder))
    data.reading["conditions"] = file.string();
  return data;
}

void Visit::require_data_for_its_flags() const {
  if (!request_.data.empty()) return;
  if (!request_.like.empty() || !request_.conditions.empty())
    throw InputError("--like and --conditions need --data");
  if (request_.set.empty() && request_.reading.empty()) return;
  throw InputError(
      "--set and the reading flags need --data; without it, only what the run holds is used");
}

void Visit::require_data(const char* command) const {
  if (request_.data.empty()) throw InputError(command, " needs --data");
}

std::string csv_of(const Source& source) {
  if (source.columns.empty()) return "";
  const auto length_of = [](const Array& column) {
    return std::visit([](const auto& values) { return values.size(); }, column.values);
  };
  const Array& first = source.columns.front();
  tables::Row row;
  for (const Array& column : source.columns) {
    row.emplace_back(column.name);
    if (length_of(column) == length_of(first)) continue;
    throw InputError("column ", in_quotes(column.name), " has ", length_of(column), " values, but ",
                     in_quotes(first.name), " has ", length_of(first));
  }
  constexpr size_t kRowsOfAPart = 10'000;
  const size_t rows = length_of(first);
  std::vector<std::string> parts((rows + kRowsOfAPart - 1) / kRowsOfAPart);
  work_through(parts.size(), train::threads_for(0), [&](size_t i) {
    parts[i] = csv_rows(source.columns, i * kRowsOfAPart, std::min((i + 1) * kRowsOfAPart, rows));
  });
  std::string csv = tables::csv_line(row);
  for (std::string& part : parts) csv += std::exchange(part, {});
  return csv;
}

}  // namespace batteryrul::front_door
