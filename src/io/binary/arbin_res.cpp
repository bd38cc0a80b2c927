// An Arbin .res file is an Access database.
#include <mdbtools.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <memory>

#include "batteryrul/io/names.h"
#include "batteryrul/io/row_writer.h"
#include "readers.h"

namespace batteryrul::io {
namespace {

constexpr std::pair<const char*, const char*> kResColumns[] = {
    {"test_id", nullptr},
    {"data_point", "Data_Point"},
    {"test_time", "Test_Time(s)"},
    {"datetime", "Date_Time"},
    {"step_index", "Step_Index"},
    {"cycle_index", "Cycle_Index"},
    {"current", "Current(A)"},
    {"voltage", "Voltage(V)"},
    {"charge_capacity", "Charge_Capacity(Ah)"},
    {"discharge_capacity", "Discharge_Capacity(Ah)"},
    {"discharge_energy", "Discharge_Energy(Wh)"},
    {"internal_resistance", "Internal_Resistance(Ohm)"},
};
using ResRow = std::array<double, std::size(kResColumns)>;

double res_number(MdbHandle& database, const MdbColumn* column) {
  if (column == nullptr || column->cur_value_len == 0) return NAN;
  switch (column->col_type) {
    case MDB_BYTE:
      return database.pg_buf[column->cur_value_start];
    case MDB_INT:
      return mdb_get_int16(database.pg_buf, column->cur_value_start);
    case MDB_LONGINT:
      return static_cast<double>(mdb_get_int32(database.pg_buf, column->cur_value_start));
    case MDB_FLOAT:
      return mdb_get_single(database.pg_buf, column->cur_value_start);
    case MDB_DOUBLE:
    case MDB_DATETIME:
      return mdb_get_double(database.pg_buf, column->cur_value_start);
    default:
      return NAN;
  }
}

/// By test and data point: a database keeps its rows in no order.
std::vector<ResRow> res_rows(const std::filesystem::path& file, const std::string& name) {
  const std::unique_ptr<MdbHandle, void (*)(MdbHandle*)> database(
      mdb_open(file.c_str(), MDB_NOFLAGS), mdb_close);
  if (!database) throw InputError(name, ": is a truncated or corrupt Arbin .res file");
  std::string table_name = "Channel_Normal_Table";
  const std::unique_ptr<MdbTableDef, void (*)(MdbTableDef*)> table(
      mdb_read_table_by_name(database.get(), table_name.data(), MDB_TABLE), mdb_free_tabledef);
  if (!table || mdb_read_columns(table.get()) == nullptr)
    throw InputError(name, ": is corrupt, or a database that is not Arbin's: it lacks ",
                     table_name);
  std::map<std::string, const MdbColumn*> by_name;
  for (unsigned i = 0; i < table->num_cols; ++i) {
    const auto* column = static_cast<MdbColumn*>(g_ptr_array_index(table->columns, i));
    by_name[lower_case(column->name)] = column;
  }
  std::vector<const MdbColumn*> columns;
  for (const auto& column : kResColumns) columns.push_back(by_name[column.first]);

  std::vector<ResRow> rows;
  mdb_rewind_table(table.get());
  while (mdb_fetch_row(table.get()) != 0) {
    ResRow& row = rows.emplace_back();
    for (size_t i = 0; i < row.size(); ++i) row[i] = res_number(*database, columns[i]);
    if (std::isnan(row[0] + row[1])) throw InputError(name, ": is corrupt: a sample has no number");
  }
  if (rows.size() < table->num_rows) {
    throw InputError(name, ": is truncated or corrupt: it holds ", rows.size(), " of its ",
                     table->num_rows, " samples");
  }
  std::ranges::stable_sort(rows, {}, [](const ResRow& row) { return std::pair(row[0], row[1]); });
  return rows;
}

}  // namespace

void read_arbin_res(const std::filesystem::path& file, const std::string& name,
                    Findings& findings) {
  const std::vector<ResRow> rows = res_rows(file, name);
  if (rows.empty()) throw NoData("is an Arbin .res file without a sample");
  RowWriter writer(findings);
  for (size_t i = 0; i < rows.size(); ++i) {
    if (i == 0 || rows[i][0] != rows[i - 1][0]) {
      findings.begin_table(rows.front()[0] == rows.back()[0] ? "" : concat("test ", rows[i][0]));
      for (const auto& column : std::span(kResColumns).subspan(1)) writer.text(column.second);
      writer.end_row();
    }
    for (const double value : std::span(rows[i]).subspan(1)) writer.number(value);
    writer.end_row();
  }
}

}  // namespace batteryrul::io
