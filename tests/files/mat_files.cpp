#include <matio.h>

#include <cmath>
#include <numeric>

#include "batteryrul/core/files.h"
#include "batteryrul/core/text.h"
#include "files/binary_formats.h"

namespace batteryrul::test {
namespace {

matvar_t* mat_vector(std::vector<double> values) {
  size_t sizes[] = {values.empty() ? 0U : 1U, values.size()};
  return Mat_VarCreate(nullptr, MAT_C_DOUBLE, MAT_T_DOUBLE, 2, sizes, values.data(), 0);
}

matvar_t* mat_text(const std::string& text) {
  std::vector<uint16_t> codes(text.begin(), text.end());
  size_t sizes[] = {1, codes.size()};
  return Mat_VarCreate(nullptr, MAT_C_CHAR, MAT_T_UINT16, 2, sizes, codes.data(), 0);
}

matvar_t* mat_struct(const char* name, size_t count, std::vector<const char*> fields) {
  size_t sizes[] = {1, count};
  return Mat_VarCreateStruct(name, 2, sizes, fields.data(), fields.size());
}

matvar_t* mat_test_data(const std::string& type, double stated_ah) {
  std::vector<const char*> names = {"Time", "Current_measured", "Voltage_measured",
                                    "Temperature_measured"};
  std::vector<std::vector<double>> columns(names.size());
  for (const Point& point : run_cycler({2})) {
    if (type != (point.step <= 3 ? "charge" : "discharge")) continue;
    const double row[] = {point.time_s, point.current_a, point.voltage_v, point.temperature_c};
    for (size_t i = 0; i < columns.size(); ++i) columns[i].push_back(row[i]);
  }
  if (type == "discharge") {
    names.push_back("Capacity");
    columns.emplace_back(std::isnan(stated_ah) ? 0 : 1, stated_ah);
  }
  matvar_t* data = mat_struct(nullptr, 1, names);
  for (size_t i = 0; i < names.size(); ++i)
    Mat_VarSetStructFieldByIndex(data, i, 0, mat_vector(columns[i]));
  return data;
}

std::string mat_file_of(const std::string& scratch_file, matvar_t* variable, mat_ft version,
                        bool compressed) {
  mat_t* file = Mat_CreateVer(scratch_file.c_str(),
                              version == MAT_FT_MAT73 ? "MATLAB 7.3 MAT-file" : nullptr, version);
  Mat_VarWrite(file, variable, compressed ? MAT_COMPRESSION_ZLIB : MAT_COMPRESSION_NONE);
  Mat_Close(file);
  Mat_VarFree(variable);
  std::string bytes = read_file(scratch_file, SIZE_MAX);
  std::filesystem::remove(scratch_file);
  return bytes;
}

matvar_t* mat_record(std::vector<const char*> names, const std::vector<double>& capacities_ah) {
  std::vector<double> cycles(capacities_ah.size());
  std::iota(cycles.begin(), cycles.end(), 1);
  matvar_t* record = mat_struct(nullptr, 1, std::move(names));
  Mat_VarSetStructFieldByIndex(record, 0, 0, mat_vector(cycles));
  Mat_VarSetStructFieldByIndex(record, 1, 0, mat_vector(capacities_ah));
  return record;
}

}  // namespace

std::string severson_batch(const std::string& scratch_file, size_t cells,
                           const std::vector<double>& capacities_ah) {
  matvar_t* batch = mat_struct("batch", cells, {"cycle_life", "summary", "cycles"});
  std::vector<double> own = capacities_ah;
  for (size_t cell = 0; cell < cells; ++cell) {
    matvar_t* cycles = mat_struct(nullptr, own.size(), {"V", "Qd"});
    for (size_t i = 0; i < 2 * own.size(); ++i)
      Mat_VarSetStructFieldByIndex(cycles, i % 2, i / 2, mat_vector({3.5, 3, 2}));
    Mat_VarSetStructFieldByIndex(batch, 0, cell, mat_vector({static_cast<double>(500 + cell)}));
    Mat_VarSetStructFieldByIndex(batch, 1, cell, mat_record({"cycle", "QDischarge"}, own));
    Mat_VarSetStructFieldByIndex(batch, 2, cell, cycles);
    for (double& ah : own) ah -= 0.001;
  }
  return mat_file_of(scratch_file, batch, MAT_FT_MAT73, true);
}

std::string struct_per_cell(const std::string& scratch_file,
                            const std::vector<std::vector<double>>& capacities_ah) {
  std::vector<std::string> names(capacities_ah.size());
  std::vector<const char*> fields(names.size());
  for (size_t i = 0; i < names.size(); ++i) fields[i] = (names[i] = concat("c", i + 1)).c_str();
  matvar_t* cells = mat_struct("cells", 1, fields);
  for (size_t i = 0; i < names.size(); ++i)
    Mat_VarSetStructFieldByIndex(cells, i, 0, mat_record({"cyc", "cap"}, capacities_ah[i]));
  return mat_file_of(scratch_file, cells, MAT_FT_MAT5, false);
}

std::string nasa_mat(const std::string& scratch_file, const std::vector<double>& stated_ah,
                     bool compressed) {
  const std::vector<std::string> types = {"charge", "impedance", "discharge"};
  matvar_t* tests = mat_struct(nullptr, types.size() * stated_ah.size(), {"type", "data"});
  size_t index = 0;
  for (const double ah : stated_ah) {
    for (const std::string& type : types) {
      Mat_VarSetStructFieldByIndex(tests, 0, index, mat_text(type));
      Mat_VarSetStructFieldByIndex(tests, 1, index++, mat_test_data(type, ah));
    }
  }
  matvar_t* cell = mat_struct("B0001", 1, {"cycle"});
  Mat_VarSetStructFieldByIndex(cell, 0, 0, tests);
  return mat_file_of(scratch_file, cell, MAT_FT_MAT5, compressed);
}

}  // namespace batteryrul::test
