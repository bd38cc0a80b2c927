#include "files/binary_formats.h"

#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <cstring>

namespace batteryrul::test {
namespace {

template <typename T>
void put(std::string& bytes, size_t at, T value) {
  if (bytes.size() < at + sizeof value) bytes.resize(at + sizeof value);
  std::memcpy(bytes.data() + at, &value, sizeof value);
}

template <typename... T>
std::string bytes_of(T... values) {
  std::string bytes;
  (put(bytes, bytes.size(), values), ...);
  return bytes;
}

/// Where the fields of a Neware record lie. In the range of 6 A, a count is 0.1 mA.
struct NewarePlaces {
  size_t bytes, index, cycle, step, type, time, counters, range;
};

std::string neware_record(const Point& point, size_t index, const NewarePlaces& at) {
  constexpr uint8_t kTypes[] = {4, 1, 3, 2};
  std::string record(at.bytes, '\0');
  put<uint8_t>(record, 0, 0x55);
  put<uint32_t>(record, at.index, index + 1);
  put<uint32_t>(record, at.cycle, point.cycle - 1);
  put<uint8_t>(record, at.step, point.step);
  put(record, at.type, kTypes[static_cast<int>(point.phase)]);
  put<uint64_t>(record, at.time, std::llround(point.step_s * 1000));
  put<int32_t>(record, at.time + 8, static_cast<int32_t>(std::lround(point.voltage_v * 1e4)));
  put<int32_t>(record, at.time + 12, static_cast<int32_t>(std::lround(point.current_a * 1e4)));
  put<int64_t>(record, at.counters + (point.phase == Phase::kDischarge ? 8 : 0),
               std::llround(point.step_ah * 3600 * 1e4));
  put<int32_t>(record, at.range, 6000);
  return record;
}

std::string xls_record(uint16_t type, const std::string& body) {
  return bytes_of(type, static_cast<uint16_t>(body.size())) + body;
}

/// Sector 0 is the table, 1 the directory, and the stream follows.
std::string compound_file(std::string stream) {
  constexpr size_t kSector = 512;
  constexpr uint32_t kEnd = 0xfffffffe;
  stream.resize(std::max<size_t>(4096, (stream.size() + kSector - 1) / kSector * kSector));
  std::string file = "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1";
  put<uint16_t>(file, 30, 9);
  put<uint32_t>(file, 44, 1);
  put<uint32_t>(file, 48, 1);
  put<uint32_t>(file, 56, 4096);
  put(file, 60, kEnd);
  put(file, 68, kEnd);
  const uint32_t last = 1 + stream.size() / kSector;
  for (uint32_t sector = 0; sector < kSector / 4; ++sector)
    put(file, kSector + size_t{4} * sector, sector >= 2 && sector < last ? sector + 1 : kEnd);
  const size_t entry = 2 * kSector + 128;
  for (size_t i = 0; i < 8; ++i) put<uint16_t>(file, entry + 2 * i, "Workbook"[i]);
  put<uint16_t>(file, entry + 64, 18);
  put<uint8_t>(file, entry + 66, 2);
  put<uint32_t>(file, entry + 116, 2);
  put<uint32_t>(file, entry + 120, stream.size());
  file.resize(3 * kSector);
  return file + stream;
}

}  // namespace

std::string nda_of(const Points& points, int version, bool has_thermometer) {
  constexpr uint32_t kHeaderBytes = 128;
  std::string file = "NEWARE";
  put<uint8_t>(file, 14, version);
  put(file, 64, kHeaderBytes);
  put<uint32_t>(file, 68, 86 * points.size() * (has_thermometer ? 2 : 1));
  file.resize(kHeaderBytes);
  for (size_t i = 0; i < points.size(); ++i) {
    file += neware_record(points[i], i, {86, 2, 6, 10, 12, 14, 38, 78});
    if (!has_thermometer) continue;
    std::string record = bytes_of<uint8_t, uint8_t, uint32_t>(0x65, 1, i + 1);
    record.resize(86);
    put(record, 34, static_cast<int16_t>(10 * points[i].temperature_c));
    file += record;
  }
  return file;
}

std::string ndc_of(const Points& points, int version) {
  constexpr size_t kPage = 512;
  std::string part(kPage * (1 + (points.size() + 4) / 5), '\0');
  put<uint8_t>(part, 2, version);
  for (size_t i = 0; i < points.size(); ++i) {
    part.replace(kPage * (1 + i / 5) + 5 + 94 * (i % 5), 94,
                 neware_record(points[i], i, {94, 8, 12, 16, 17, 23, 43, 82}));
  }
  return part;
}

std::string auxiliary_ndc_of(const Points& points) {
  std::string part = ndc_of(points);
  part[0] = 5;
  for (size_t i = 0; i < points.size(); ++i)
    put(part, 512 * (1 + i / 5) + 5 + 94 * (i % 5) + 41,
        static_cast<int16_t>(10 * points[i].temperature_c));
  return part;
}

std::string npy_of(const std::string& type, const std::string& shape, const std::string& values,
                   bool by_column) {
  const std::string header = "{'descr': " + type +
                             ", 'fortran_order': " + (by_column ? "True" : "False") +
                             ", 'shape': " + shape + ", }\n";
  return "\x93NUMPY" + bytes_of<uint8_t, uint8_t, uint16_t>(1, 0, header.size()) + header + values;
}

std::string npy_of(const std::vector<double>& values) {
  std::string bytes;
  for (const double value : values) bytes += bytes_of(value);
  return npy_of("'<f8'", "(" + std::to_string(values.size()) + ",)", bytes);
}

std::string mpr_of(const Points& points, int last_column) {
  std::string body = bytes_of<uint32_t, uint8_t>(points.size(), 6);
  for (const int id : {1, 4, 6, 8, 467, last_column}) body += bytes_of<uint16_t>(id);
  body.resize(405);
  for (const Point& point : points) {
    body += bytes_of(uint8_t{1}, point.time_s, static_cast<float>(point.voltage_v),
                     static_cast<float>(point.current_a * 1000),
                     1000 * (point.current_a < 0 ? -point.discharged_ah : point.charged_ah), 0.0F);
  }
  std::string module = "MODULEVMP data  ";
  put<uint32_t>(module, 41, body.size());
  put<uint32_t>(module, 45, 2);
  module.resize(57);
  std::string file = "BIO-LOGIC MODULAR FILE\x1a";
  file.resize(0x34);
  return file + module + body;
}

std::string xls_of(const Grid& grid) {
  std::string cells;
  std::string strings;
  uint32_t count = 0;
  for (size_t row = 0; row < grid.size(); ++row) {
    for (size_t column = 0; column < grid[row].size(); ++column) {
      const std::string& text = grid[row][column];
      const std::string place = bytes_of<uint16_t, uint16_t, uint16_t>(row, column, 0);
      char* end = nullptr;
      const double number = std::strtod(text.c_str(), &end);
      if (text.empty()) continue;
      if (*end != '\0') {
        cells += xls_record(0xfd, place + bytes_of(count++));
        strings +=
            xls_record(0x3c, bytes_of<uint16_t, uint8_t>(text.size(), 0) + text.substr(0, 1));
        std::string wide = "\1";
        for (const char c : text.substr(1)) wide += bytes_of<uint16_t>(c);
        strings += xls_record(0x3c, wide);
      } else if (number == std::round(number)) {
        cells += xls_record(0x27e, place + bytes_of(static_cast<int32_t>(number) * 4 + 2));
      } else {
        // Every other row holds the results of formulas.
        cells += xls_record(row % 2 == 0 ? 0x203 : 0x06, place + bytes_of(number));
      }
    }
  }
  const std::string begin = xls_record(0x809, bytes_of<uint16_t>(0x600));
  const std::string end = xls_record(0x0a, "");
  const auto globals = [&](uint32_t sheet_at) {
    return begin + xls_record(0x85, bytes_of<uint32_t, uint16_t, uint16_t>(sheet_at, 0, 1) + "S") +
           xls_record(0xfc, bytes_of(count, count)) + strings + end;
  };
  return compound_file(globals(globals(0).size()) + begin + cells + end);
}

}  // namespace batteryrul::test
