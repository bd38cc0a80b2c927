#include "columns.h"

#include <algorithm>
#include <map>

#include "batteryrul/io/limits.h"
#include "batteryrul/io/names.h"

namespace batteryrul::io {

void ArrayTable::read(const std::string& path, RowSink& sink) const {
  if (columns.size() > kMaxColumns)
    throw InputError(path, ": is past the limit of ", kMaxColumns, " columns");
  RowWriter rows(sink, 1);
  size_t size = 0;
  for (const ArrayColumn& column : columns) {
    rows.text(column.name);
    size = std::max(size, column.size);
  }
  rows.end_row();
  for (size_t row = 0; row < size; ++row) {
    for (const ArrayColumn& column : columns) {
      if (row < column.size) column.write(row, rows);
      if (row >= column.size) rows.text("");
    }
    rows.end_row();
  }
  if (!ends_unfinished) return;
  const Field part{"?"};
  sink.add({{&part, 1}, static_cast<int64_t>(size) + 2, true});
}

std::vector<ArrayTable> tables_of(const std::string& name, std::vector<ArrayColumn> columns) {
  constexpr size_t kLikeFactor = 8;
  std::erase_if(columns, [](const ArrayColumn& column) { return column.size < 2; });
  if (columns.empty()) return {};
  // Names have no order in these files, and a table has its cycles first.
  std::stable_partition(columns.begin(), columns.end(), [](const ArrayColumn& column) {
    return lower_case(column.name).starts_with("cycle");
  });
  std::map<size_t, std::vector<ArrayColumn>> by_size;
  for (const ArrayColumn& column : columns) by_size[column.size].push_back(column);
  if (by_size.rbegin()->first <= kLikeFactor * by_size.begin()->first)
    return {{name, std::move(columns)}};
  std::vector<ArrayTable> tables;
  tables.reserve(by_size.size());
  for (auto& [size, own] : by_size)
    tables.push_back({concat(name, name.empty() ? "" : ".", own.front().name), std::move(own)});
  return tables;
}

}  // namespace batteryrul::io
