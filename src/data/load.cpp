#include "batteryrul/data/load.h"

#include <csv.h>

#include <algorithm>
#include <charconv>

#include "batteryrul/core/error.h"
#include "batteryrul/data/simulate.h"
#include "batteryrul/io/names.h"
#include "life.h"

namespace batteryrul::data {
namespace {

std::vector<std::string> split_line(const char* line) {
  std::vector<std::string> fields(1);
  for (; line && *line; ++line) {
    if (*line == ',') {
      fields.emplace_back();
    } else {
      fields.back() += *line;
    }
  }
  return fields;
}

void read_cycle_table(const std::filesystem::path& file, std::vector<Record>& records) {
  ::io::LineReader lines(file.string());
  std::vector<std::string> names = split_line(lines.next_line());
  for (std::string& name : names) {
    name = io::snake_case(name);
    if (name == "cycle_index") name = "cycle";
    if (name == "qd" || name == "capacity") name = "capacity_ah";
    if (name == "tavg") name = "temperature_mean_c";
  }
  const size_t cycle_at = std::find(names.begin(), names.end(), "cycle") - names.begin();
  const size_t cell_at = std::find(names.begin(), names.end(), "cell") - names.begin();
  if (cycle_at == names.size()) throw InputError(file.string(), ": has no cycle column");
  const size_t first = records.size();
  while (const char* line = lines.next_line()) {
    const std::vector<std::string> fields = split_line(line);
    const std::string place = file.string() + ":" + std::to_string(lines.get_file_line());
    if (fields.size() != names.size()) throw InputError(place, ": does not match the header");
    const auto number = [&](size_t i) {
      double value = kMissing;
      const char* end = fields[i].data() + fields[i].size();
      if (std::from_chars(fields[i].data(), end, value).ptr == end) return value;
      throw InputError(place, ": ", in_quotes(names[i]), " holds ", in_quotes(fields[i]),
                       ", which is not a number");
    };
    const bool named = cell_at < names.size();
    if (records.size() == first || (named && fields[cell_at] != records.back().cell.name) ||
        number(cycle_at) < records.back().cell.find("cycle")->back()) {
      Cell& cell = records.emplace_back().cell;
      cell.name =
          named ? fields[cell_at] : concat(file.stem().string(), "-", records.size() - first);
      for (const std::string& name : names) {
        if (!name.empty() && name != "cell") cell.columns.push_back({name, {}});
      }
      order_columns(cell.columns);
    }
    for (size_t i = 0; i < names.size(); ++i) {
      if (auto* column = records.back().cell.find(names[i])) column->push_back(number(i));
    }
  }
}

}  // namespace

Dataset load(const std::vector<std::filesystem::path>& paths, const ReadOptions& options) {
  Dataset dataset;
  for (const std::filesystem::path& path : paths) {
    if (!std::filesystem::is_directory(path)) {
      dataset.files.push_back(path);
      continue;
    }
    for (const auto& entry : std::filesystem::recursive_directory_iterator(path)) {
      if (entry.path().extension() == ".csv") dataset.files.push_back(entry.path());
    }
  }
  std::sort(dataset.files.begin(), dataset.files.end(),
            [](const auto& a, const auto& b) { return io::natural_less(a.native(), b.native()); });
  std::vector<Record> records;
  for (const std::filesystem::path& file : dataset.files) read_cycle_table(file, records);
  if (records.empty()) throw InputError("the data holds no cell");
  for (Record& record : records) {
    label_life(record, options);
    dataset.simulated |= record.cell.name.starts_with(kSimulatedPrefix);
    dataset.cells.push_back(std::move(record.cell));
  }
  return dataset;
}

}  // namespace batteryrul::data
