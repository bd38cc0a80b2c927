// Writes a small file of each format but CSV into FOLDER/FORMAT/, for its fuzzer to start from.

#include "batteryrul/core/files.h"
#include "batteryrul/io/parquet.h"
#include "files/binary_formats.h"

int main(int argc, char** argv) {
  using namespace batteryrul;
  if (argc != 2) return 2;
  const std::filesystem::path folder = argv[1];
  const auto write = [&](const char* format, const char* name, const std::string& bytes) {
    make_folder(folder / format);
    write_file(folder / format / name, bytes);
  };
  const test::Points points = test::run_cycler({2}, false);
  const std::vector<double> capacities = {1.1, 1.09, 1.08};
  write("nda", "29", test::nda_of(points, 29, true));
  write("ndax", "2", test::ndc_of(points));
  write("mpr", "2", test::mpr_of(points));
  write("xls", "8", test::xls_of({{"cycle", "capacity"}, {"1", "2.5"}, {"2", "2.4"}}));
  write("mat", "5", test::struct_per_cell(folder / "scratch", {capacities, capacities}));
  write("mat", "7.3", test::severson_batch(folder / "scratch", 2, capacities));
  write("res", "head", std::string("\0\1\0\0Standard Jet DB\0\1", 21) + std::string(8192, '\0'));
  for (const char* format : {"npy", "npz"}) {
    write(format, "vector", test::npy_of(capacities));
    write(format, "matrix", test::npy_of("'>i2'", "(2, 2)", std::string("\0\1\0\5\0\2\0\4", 8)));
    write(format, "fields",
          test::npy_of("[('cell', '<U1'), ('cycle', '|u1'), ('soh', '|i1')]", "(2,)",
                       std::string("a\0\0\0\1\x63"
                                   "a\0\0\0\2\x62",
                                   12)));
  }
  write("json", "arrays",
        R"({"summary": {"cycle": [1, 2], "capacity": [2, NaN]}, "raw": {"v": {"0": 3}}})");
  write(
      "json", "records",
      R"({"cells": [{"name": "a", "rows": [{"cycle": 1, "soh": 1}, {"cycle": 2, "soh": 0.9}]}]})");
  write("json", "split",
        R"({"columns": ["date", "soh"], "data": [["2024-01-13", 1], ["2024-02-13", 0.9]]})");
  write("dta", "cycles",
        "EXPLAIN\nTAG\tX\nCAPACITYCURVE\tTABLE\n\tType\tCycle\tCharge\n\t#\t#"
        "\tC\n\t1\t1\t9\n\t1\t2\t8\n");
  write(
      "dta", "curve",
      "EXPLAIN\nTAG\tX\nDATE\tLABEL\t1/2/"
      "2024\nTIME\tLABEL\t9:00:00\nCURVE\tTABLE\n\tT\tVf\tIm\n\ts\tV\tA\n\t0\t4\t-1\n\t9\t3\t-1\n");
  if (io::has_parquet())
    write("parquet", "1", io::parquet_bytes({{"capacity", {}, capacities}}, "seed"));
  return 0;
}
