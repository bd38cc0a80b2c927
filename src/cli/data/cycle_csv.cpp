#include "cycle_csv.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "batteryrul/tables/table.h"

namespace batteryrul::cli {

CycleCsv::CycleCsv(const std::vector<data::Cell>& cells) {
  std::set<std::string_view> seen;
  for (const data::Cell& cell : cells) {
    for (const data::Column& column : cell.columns) {
      if (seen.insert(column.name).second) columns_.push_back(column.name);
    }
  }
  std::stable_sort(columns_.begin(), columns_.end(), data::column_precedes);
}

std::string CycleCsv::header() const {
  tables::Row names = {"cell"};
  names.insert(names.end(), columns_.begin(), columns_.end());
  return tables::csv_line(names);
}

std::string CycleCsv::rows(const data::Cell& cell) const {
  std::vector<const std::vector<double>*> sources;
  sources.reserve(columns_.size());
  for (const std::string& name : columns_) sources.push_back(cell.find(name));
  tables::Row fields(columns_.size() + 1);
  fields[0] = cell.name;
  std::string text;
  for (size_t row = 0; row < cell.size(); ++row) {
    for (size_t i = 0; i < sources.size(); ++i) {
      fields[i + 1] = sources[i] ? (*sources[i])[row] : double{NAN};
    }
    text += tables::csv_line(fields);
  }
  return text;
}

}  // namespace batteryrul::cli
