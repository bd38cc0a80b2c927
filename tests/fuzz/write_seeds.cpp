// Writes a small file of each binary format into FOLDER/FORMAT/, for its fuzzer to start from.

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
  write("nda", "29", test::nda_of(points));
  write("ndax", "2", test::ndc_of(points));
  write("mpr", "2", test::mpr_of(points));
  write("xls", "8", test::xls_of({{"cycle", "capacity"}, {"1", "2.5"}, {"2", "2.4"}}));
  write("mat", "5", test::struct_per_cell(folder / "scratch", {capacities, capacities}));
  write("mat", "7.3", test::severson_batch(folder / "scratch", 2, capacities));
  write("res", "head", std::string("\0\1\0\0Standard Jet DB\0\1", 21) + std::string(8192, '\0'));
  if (io::has_parquet())
    write("parquet", "1", io::parquet_bytes({{"capacity", {}, capacities}}, "seed"));
  return 0;
}
