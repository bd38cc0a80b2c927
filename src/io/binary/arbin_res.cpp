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
    // It comes from the table of auxiliary channels.
    {"", "Temperature(C)"},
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

class ResTable {
 public:
  ResTable(MdbHandle& database, std::string name)
      : database_(database),
        table_(mdb_read_table_by_name(&database, name.data(), MDB_TABLE), mdb_free_tabledef) {
    if (!table_ || mdb_read_columns(table_.get()) == nullptr) return;
    for (unsigned i = 0; i < table_->num_cols; ++i) {
      const auto* column = static_cast<MdbColumn*>(g_ptr_array_index(table_->columns, i));
      columns_[lower_case(column->name)] = column;
    }
    mdb_rewind_table(table_.get());
  }

  bool exists() const { return !columns_.empty(); }
  size_t stated_rows() const { return table_->num_rows; }
  bool next_row() { return exists() && mdb_fetch_row(table_.get()) != 0; }
  /// Null if it has none of that name.
  const MdbColumn* column(const std::string& name) const {
    const auto found = columns_.find(name);
    return found == columns_.end() ? nullptr : found->second;
  }
  double number(const std::string& name) const { return res_number(database_, column(name)); }
  std::string text(const std::string& name) const {
    const MdbColumn* own = column(name);
    if (own == nullptr || own->col_type != MDB_TEXT || own->cur_value_len <= 0) return "";
    std::array<char, 256> text{};
    mdb_unicode2ascii(&database_,
                      reinterpret_cast<const char*>(database_.pg_buf) + own->cur_value_start,
                      own->cur_value_len, text.data(), text.size() - 1);
    return text.data();
  }

 private:
  MdbHandle& database_;
  std::unique_ptr<MdbTableDef, void (*)(MdbTableDef*)> table_;
  std::map<std::string, const MdbColumn*> columns_;
};

std::pair<double, double> key_of(const ResRow& row) {
  return {row[0], row[1]};
}

/// Of the first auxiliary channel whose unit is degrees Celsius.
void add_temperatures(MdbHandle& database, std::vector<ResRow>& rows) {
  const auto channel_in = [](const ResTable& table) {
    return std::pair(table.number("auxiliary_index"), table.number("data_type"));
  };
  std::optional<std::pair<double, double>> thermometer;
  for (ResTable channels(database, "Aux_Global_Data_Table"); channels.next_row();) {
    if (is_one_of(snake_case(channels.text("unit")), "c degc deg_c"))
      thermometer = std::min(thermometer.value_or(channel_in(channels)), channel_in(channels));
  }
  for (ResTable readings(database, "Auxiliary_Table"); thermometer && readings.next_row();) {
    if (channel_in(readings) != *thermometer) continue;
    const std::pair key(readings.number("test_id"), readings.number("data_point"));
    const auto row = std::ranges::lower_bound(rows, key, {}, key_of);
    if (row != rows.end() && key_of(*row) == key) row->back() = readings.number("x");
  }
}

/// By test and data point: a database keeps its rows in no order.
std::vector<ResRow> res_rows(const std::filesystem::path& file, const std::string& name) {
  const std::unique_ptr<MdbHandle, void (*)(MdbHandle*)> database(
      mdb_open(file.c_str(), MDB_NOFLAGS), mdb_close);
  if (!database) throw InputError(name, ": is a truncated or corrupt Arbin .res file");
  constexpr const char* kSamples = "Channel_Normal_Table";
  ResTable table(*database, kSamples);
  if (!table.exists())
    throw InputError(name, ": is corrupt, or a database that is not Arbin's: it lacks ", kSamples);
  std::vector<const MdbColumn*> columns;
  for (const auto& column : kResColumns) columns.push_back(table.column(column.first));

  std::vector<ResRow> rows;
  while (table.next_row()) {
    ResRow& row = rows.emplace_back();
    for (size_t i = 0; i < row.size(); ++i) row[i] = res_number(*database, columns[i]);
    if (std::isnan(row[0] + row[1])) throw InputError(name, ": is corrupt: a sample has no number");
  }
  if (rows.size() < table.stated_rows()) {
    throw InputError(name, ": is truncated or corrupt: it holds ", rows.size(), " of its ",
                     table.stated_rows(), " samples");
  }
  std::ranges::stable_sort(rows, {}, key_of);
  add_temperatures(*database, rows);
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
