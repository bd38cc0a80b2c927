#include "nasa.h"

#include <algorithm>

#include "batteryrul/io/names.h"
#include "curves/charge_and_discharge.h"
#include "curves/cycle_builder.h"
#include "registry.h"

namespace batteryrul::data {
namespace {

constexpr const char* kImpedanceNote = "impedance sweeps hold no cycle, and were passed over";

/// Takes a cell's tests in order.
class NasaCell {
 public:
  explicit NasaCell(const ReadOptions& options) : builder_(options) {}

  /// `curves` is null if the test's file is absent.
  void add(Direction direction, const Curves* curves, std::optional<double> capacity_ah) {
    if (direction != Direction::kCharge && direction != Direction::kDischarge) {
      return add_count(notes_, kImpedanceNote, 1);
    }
    if (curves) {
      for (const Note& note : curves->notes) add_note(notes_, note);
    } else {
      add_count(notes_, "tests are listed whose file is absent, so their indicators are missing",
                1);
    }
    const CurrentSegment test = curves ? whole_test(*curves) : CurrentSegment{};
    if (direction == Direction::kCharge) {
      builder_.add_charge(test);
    } else {
      builder_.add_discharge(test, capacity_ah);
    }
  }

  void finish(const Origin& origin, FileContents& contents) {
    try {
      RawCell raw = builder_.finish(origin);
      raw.rating = &kNasaRating;
      for (const Note& note : notes_) add_note(raw.cell.notes, note);
      contents.raw_cells.push_back(std::move(raw));
    } catch (const io::NoData& cause) {
      contents.omissions.push_back({{origin.place.path, origin.label}, cause.what()});
    }
  }

 private:
  CycleBuilder builder_;
  std::vector<Note> notes_;
};

class NasaIndexTable : public Layout {
 public:
  explicit NasaIndexTable(TableContext& table)
      : table_(table),
        cell_(table.use(Meaning::kCell, "cell")->column),
        state_(table.use(Meaning::kState, "kind of test")->column),
        file_(table.use(Meaning::kFile, "the test's file")->column),
        capacity_(table.use(Meaning::kCapacity, "capacity_ah")) {
    const std::vector<std::string>& headers = table.preview.headers;
    for (size_t i = 0; i < headers.size(); ++i) {
      if (io::snake_case(headers[i]) != "test_id") continue;
      order_ = Match{i};
      table.uses[i] = "order of the tests";
    }
  }

  void add(const io::Row& row) override {
    NasaTest test{
        .cell = std::string(table_.fields.label(row, cell_)),
        .direction = direction_named(field_at(row, state_).text),
        .order = order_ ? table_.fields.measure(row, order_) : static_cast<double>(row.line),
        .file = io::bare_name(field_at(row, file_).text)};
    if (std::isnan(test.order)) table_.fields.fail(row, "the test has no number");
    if (capacity_ && test.direction == Direction::kDischarge) {
      test.capacity_ah = table_.fields.measure(row, capacity_);
    }
    tests_.push_back(std::move(test));
  }

  void finish(FileContents& contents) override {
    contents.nasa_indexes.push_back({table_.preview.place, std::move(tests_)});
  }

 private:
  TableContext& table_;
  size_t cell_;
  size_t state_;
  size_t file_;
  std::optional<Match> capacity_;
  std::optional<Match> order_;
  std::vector<NasaTest> tests_;
};

const std::vector<io::MatValue>* fields_of(const io::MatValue* value) {
  return value && value->elements.size() == 1 ? &value->elements.front() : nullptr;
}

Curves curves_of_test(const io::Place& place, const std::vector<io::MatValue>& data,
                      const ReadOptions& options) {
  const auto numbers = [&](const char* name) {
    const io::MatValue* field = io::find_field(data, name);
    return field ? std::span<const double>(field->numbers) : std::span<const double>();
  };
  const auto time = numbers("time");
  const auto current = numbers("current_measured");
  const auto voltage = numbers("voltage_measured");
  const auto temperature = numbers("temperature_measured");
  if (current.size() != time.size() || voltage.size() != time.size()) {
    throw InputError(place.shown(),
                     ": a test's Time, Current_measured and Voltage_measured differ in length");
  }
  Segmenter segmenter(options);
  int64_t incomplete = 0;
  for (size_t i = 0; i < time.size(); ++i) {
    if (std::isfinite(time[i] + current[i] + voltage[i])) {
      segmenter.add(
          {time[i], current[i], voltage[i], i < temperature.size() ? temperature[i] : kMissing});
    } else {
      ++incomplete;
    }
  }
  Curves curves = segmenter.finish();
  add_count(curves.notes, kIncompleteRowsNote, incomplete);
  return curves;
}

void add_mat_test(NasaCell& cell, const io::Place& place, const std::vector<io::MatValue>& test,
                  const ReadOptions& options) {
  const io::MatValue* type = io::find_field(test, "type");
  const std::vector<io::MatValue>* data = fields_of(io::find_field(test, "data"));
  if (!type || !data) throw InputError(place.shown(), ": a test lacks its type or its data");
  const Direction direction = direction_named(type->text);
  if (direction == Direction::kUnknown) return cell.add(direction, nullptr, std::nullopt);
  std::optional<double> capacity_ah;
  if (const io::MatValue* capacity = io::find_field(*data, "capacity")) {
    capacity_ah = capacity->numbers.empty() ? kMissing : capacity->numbers.front();
    if (std::isinf(*capacity_ah)) capacity_ah = kMissing;
  }
  const Curves curves = curves_of_test(place, *data, options);
  cell.add(direction, &curves, capacity_ah);
}

void assemble_index(NasaIndex& index, FileContents& contents, const ReadOptions& options,
                    std::vector<std::string>& warnings) {
  std::stable_sort(index.tests.begin(), index.tests.end(),
                   [](const NasaTest& a, const NasaTest& b) {
                     return std::tie(a.cell, a.order) < std::tie(b.cell, b.order);
                   });
  const std::string folder = index.place.path.substr(0, index.place.path.rfind('/') + 1);
  std::map<std::string, const Curves*> files;
  for (const NasaTest& test : index.tests) files[test.file] = nullptr;
  const auto is_listed = [&](const io::Place& place) {
    return place.path.starts_with(folder) && files.contains(io::bare_name(place.path));
  };
  bool has_files = false;
  for (const Curves& curves : contents.curves) {
    if (!is_listed(curves.origin.place)) continue;
    files[io::bare_name(curves.origin.place.path)] = &curves;
    has_files = true;
  }
  std::erase_if(contents.omissions,
                [&](const Omission& o) { return !o.is_damage && is_listed(o.place); });

  std::vector<std::string> absent;
  for (auto first = index.tests.begin(), end = first; first != index.tests.end(); first = end) {
    end = std::find_if(first, index.tests.end(),
                       [&](auto& test) { return test.cell != first->cell; });
    // The list alone still gives capacities.
    if (has_files &&
        std::none_of(first, end, [&](auto& test) { return files[test.file] != nullptr; })) {
      absent.push_back(first->cell);
      continue;
    }
    NasaCell cell(options);
    for (auto test = first; test != end; ++test)
      cell.add(test->direction, files[test->file], test->capacity_ah);
    cell.finish({index.place, first->cell}, contents);
  }
  if (!absent.empty()) {
    warnings.push_back(
        concat(index.place.shown(), " lists ", counted(std::ssize(absent), "cell"),
               " whose files are absent, which were left out: ", join_some(absent, 4)));
  }
  std::erase_if(contents.curves,
                [&](const Curves& curves) { return is_listed(curves.origin.place); });
}

}  // namespace

std::optional<Recognised> nasa_test_list(const TablePreview& preview,
                                         const std::string& /*source*/) {
  const ColumnMap& columns = preview.columns;
  const std::optional<Match>& file = columns[Meaning::kFile];
  if (!file || !columns[Meaning::kState] || !columns[Meaning::kCell]) return std::nullopt;
  return Recognised{"NASA list of tests", make_layout<NasaIndexTable>, file->column};
}

bool read_nasa_variables(const io::Place& place, const std::vector<io::MatValue>& variables,
                         const ReadOptions& options, FileContents& contents) {
  FileContents found;
  for (const io::MatValue& variable : variables) {
    const std::vector<io::MatValue>* fields = fields_of(&variable);
    const io::MatValue* tests = fields ? io::find_field(*fields, "cycle") : nullptr;
    if (!tests || tests->elements.empty() || !io::find_field(tests->elements.front(), "type"))
      continue;
    NasaCell cell(options);
    for (const std::vector<io::MatValue>& test : tests->elements)
      add_mat_test(cell, place, test, options);
    cell.finish({place, variables.size() > 1 ? variable.name : ""}, found);
  }
  if (found.raw_cells.empty() && found.omissions.empty()) return false;
  const Reading reading{"NASA tests",
                        "MAT file",
                        {{"type", "kind of test"},
                         {"Time", "time"},
                         {"Current_measured", "current"},
                         {"Voltage_measured", "voltage"},
                         {"Temperature_measured", "temperature"},
                         {"Capacity", "capacity_ah"}}};
  found.readings[reading].push_back(place.shown());
  contents.add(std::move(found));
  return true;
}

void assemble_nasa_cells(FileContents& contents, const ReadOptions& options,
                         std::vector<std::string>& warnings) {
  // The deepest list first, so that each test goes to the one nearest to it.
  std::stable_sort(contents.nasa_indexes.begin(), contents.nasa_indexes.end(),
                   [](auto& a, auto& b) { return a.place.path.size() > b.place.path.size(); });
  for (NasaIndex& index : contents.nasa_indexes) assemble_index(index, contents, options, warnings);
  contents.nasa_indexes.clear();
}

}  // namespace batteryrul::data
