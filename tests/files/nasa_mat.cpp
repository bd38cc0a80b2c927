#include <matio.h>

#include <cmath>

#include "batteryrul/core/files.h"
#include "files/cycler.h"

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

}  // namespace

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
  mat_t* file = Mat_CreateVer(scratch_file.c_str(), nullptr, MAT_FT_MAT5);
  Mat_VarWrite(file, cell, compressed ? MAT_COMPRESSION_ZLIB : MAT_COMPRESSION_NONE);
  Mat_Close(file);
  Mat_VarFree(cell);
  std::string bytes = read_file(scratch_file, SIZE_MAX);
  std::filesystem::remove(scratch_file);
  return bytes;
}

}  // namespace batteryrul::test
