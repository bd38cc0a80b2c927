#include "file_contents.h"

#include <algorithm>
#include <iterator>

#include "mat_tables.h"
#include "nasa.h"
#include "table_reader.h"

namespace batteryrul::data {
namespace {

template <typename T>
void move_to_end(std::vector<T>& from, std::vector<T>& to) {
  to.insert(to.end(), std::make_move_iterator(from.begin()), std::make_move_iterator(from.end()));
}

class ContentsReader : public io::Visitor {
 public:
  explicit ContentsReader(const ReadOptions& options) : options_(options) {}

  void table(const io::Place& place, const io::TableFormat& format, const ReadRows& read) override {
    enter(place);
    TableReader reader(place, format, options_);
    try {
      read(reader);
      reader.finish(in_file_);
    } catch (const io::NoData&) {
      throw;
    } catch (const InputError& error) {
      // A cycler's workbook has sheets of steps and statistics, which matter only if it has no
      // curves.
      if (place.sheet.empty() || !reader.has_refused_summary()) throw;
      if (!sheet_error_) sheet_error_ = {place, error.what(), true};
    }
  }

  void variables(const io::Place& place, const std::vector<io::MatValue>& variables) override {
    enter(place);
    if (read_nasa_variables(place, variables, options_, in_file_)) return;
    find_mat_tables(place, variables, options_, [&](const io::Place& own, const ReadRows& read) {
      try {
        table(own, {.description = "MAT file"}, read);
      } catch (const io::NoData& cause) {
        passed_over(own, cause.what());
      }
    });
  }

  void passed_over(const io::Place& place, const std::string& cause) override {
    enter(place);
    in_file_.omissions.push_back({place, cause});
  }

  void damaged(const io::Place& place, const std::string& message) override {
    if (!options_.skip_damaged) throw InputError(message);
    enter(place);
    // Half of a workbook would pass for a whole test.
    in_file_ = {};
    is_damaged_ = true;
    contents_.omissions.push_back({place, message, true});
  }

  FileContents finish() {
    enter({});
    return std::move(contents_);
  }

 private:
  /// Closes the file before, once its last sheet has been seen.
  void enter(const io::Place& place) {
    if (place.path == path_) return;
    if (sheet_error_ && in_file_.curves.empty()) damaged(sheet_error_->place, sheet_error_->cause);
    if (!in_file_.curves.empty()) pass_over_summaries();
    if (!is_damaged_) contents_.add(std::move(in_file_));
    in_file_ = {};
    sheet_error_.reset();
    is_damaged_ = false;
    path_ = place.path;
  }

  void pass_over_summaries() {
    constexpr const char* kCause = "sums up the curves of another sheet";

    if (sheet_error_) in_file_.omissions.push_back({sheet_error_->place, kCause, false, true});
    for (const RawCell& raw : std::exchange(in_file_.raw_cells, {})) {
      in_file_.omissions.push_back({raw.origin.place, kCause, false, true});
      for (auto& reading : in_file_.readings) std::erase(reading.second, raw.origin.place.shown());
    }
    std::erase_if(in_file_.readings, [](const auto& reading) { return reading.second.empty(); });
  }

  const ReadOptions& options_;
  FileContents contents_;
  std::string path_;
  FileContents in_file_;
  std::optional<Omission> sheet_error_;
  bool is_damaged_ = false;
};

}  // namespace

void FileContents::add(FileContents&& more) {
  move_to_end(more.raw_cells, raw_cells);
  move_to_end(more.curves, curves);
  move_to_end(more.nasa_indexes, nasa_indexes);
  move_to_end(more.omissions, omissions);
  for (auto& [reading, places] : more.readings) move_to_end(places, readings[reading]);
  named_columns.merge(more.named_columns);
}

FileContents read_contents(const std::filesystem::path& file, const ReadOptions& options) {
  ContentsReader reader(options);
  io::walk_file(file, options.text, reader);
  return reader.finish();
}

FileContents read_contents_of_bytes(const std::string& name, std::string_view bytes,
                                    const ReadOptions& options) {
  ContentsReader reader(options);
  io::walk_bytes(name, bytes, options.text, reader);
  return reader.finish();
}

}  // namespace batteryrul::data
