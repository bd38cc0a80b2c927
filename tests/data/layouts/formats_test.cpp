#include "batteryrul/io/limits.h"
#include "data/reading.h"
#include "files/binary_formats.h"

namespace batteryrul::data {
namespace {

Values capacities_of(const char* name, const std::string& bytes) {
  return column(load_bytes(name, bytes, {}).cells.at(0), "capacity_ah");
}

std::string refusal_of_file(const char* name, const std::string& bytes) {
  return test::input_error_of([&] { load_bytes(name, bytes, {}); });
}

TEST(Json, EachWayToWriteATableGivesItsCapacities) {
  for (
      const char* text :
      {R"({"cycle": [1, 2], "capacity": [2, 1.9], "ir": [NaN, -Infinity]})",
       R"({"cycles_interpolated": {"voltage": [3, 4, 3]}, "summary": {"cycle_index": [1, 2], "discharge_capacity": [2, 1.9]}})",
       R"({"units": {"capacity": "mAh"}, "data": {"cycle": [1, 2], "capacity": [2000, 1900]}})",
       "{\"cycle\": 1, \"capacity\": 2}\n{\"cycle\": 2, \"capacity\": 1.9}\n{\"cycle\": 3, \"ca",
       R"({"cycle": ["1", "2"], "capacity": ["2", "1.9"]})",
       R"([{"cycle": 1, "capacity": 2}, {"cycle": 2, "capacity": 1.9, "note": "NaN"}])",
       "{\"cycle\": 1, \"capacity\": 2}\n{\"cycle\": 2, \"capacity\": 1.9}\n",
       R"({"cycle": {"9": 1, "10": 2}, "capacity": {"9": 2, "10": 1.9}})",
       R"({"0": {"cycle": 1, "capacity": 2}, "1": {"cycle": 2, "capacity": 1.9}})",
       R"({"columns": ["cycle", "capacity"], "index": [0, 1], "data": [[1, 2], [2, 1.9]]})"})
    EXPECT_THAT(capacities_of("a.json", text), near({2, 1.9}, 1e-12)) << text;
  const Dataset cells = load_bytes(
      "a.json",
      R"({"cells": [{"name": "x", "capacity": [2, 1.9]}, {"name": "y", "capacity": [3, 2.9]}]})",
      {});
  EXPECT_THAT(names_of(cells.cells), ElementsAre("x", "y"));
}

TEST(Json, FaultsAndLimitsAreNamed) {
  EXPECT_THAT(refusal_of_file("a.json", "{\"cycle\": [1,\n2"), HasSubstr("line 2"));
  EXPECT_THAT(refusal_of_file("a.json", R"({"rate": 1})"), HasSubstr("without a table"));
  EXPECT_THAT(refusal_of_file("a.json", std::string(99, '[')), HasSubstr("levels of nesting"));
}

TEST(NumPy, VectorsMatricesFieldsAndArchivesAreTables) {
  EXPECT_EQ(capacities_of("a.npy", test::npy_of({2, 1.9})), (Values{2, 1.9}));
  const std::string shorts("\0\1\0\2\0\5\0\4", 8);
  EXPECT_EQ(capacities_of("a.npy", test::npy_of("'>i2'", "(2, 2)", shorts, true)), (Values{5, 4}));
  EXPECT_EQ(capacities_of("a.npy", test::npy_of("'>i2'", "(2, 2)", shorts)), (Values{2, 4}));
  const std::string records = test::npy_of(
      "[('cell', '|S1'), ('cycle', '|u1'), ('capacity', '|i1')]", "(2,)", "x\1\5x\2\4");
  EXPECT_EQ(load_bytes("a.npy", records, {}).cells.at(0).name, "x");
  const std::string archive = test::zip_of(
      {{"capacity.npy", test::npy_of({2, 1.9})}, {"cycle.npy", test::npy_of({0, 50})}});
  EXPECT_EQ(load_bytes("a.npz", archive, {}).cells.at(0).cycles(), (Values{0, 50}));
  EXPECT_THAT(refusal_of_file("a.npy", test::npy_of("'<f8'", "(99999999999,)", "12345678")),
              HasSubstr("truncated"));
}

TEST(Formats, WhatOnlyPythonReadsIsRefusedWithTheLinesThatSaveIt) {
  EXPECT_THAT(refusal_of_file("it's.dat", "\x80\4data"),
              HasSubstr(R"(pd.read_pickle('it\'s.dat'))"));
  EXPECT_THAT(refusal_of_file("a.npy", test::npy_of("'|O'", "()", "\x80\4")),
              HasSubstr("allow_pickle=True"));
  EXPECT_THAT(refusal_of_file("a.h5", "\x89HDF\r\n"), HasSubstr("h5py.File('a.h5')"));
}

TEST(Formats, AFileThatIsTooLargeToHoldIsRefusedByItsSize) {
  const test::Scratch scratch;
  for (const std::string& start : {test::npy_of({2}), "{\"a\":" + std::string(200000, ' ')}) {
    const std::string file = scratch.write("large", start);
    // It is sparse, and reading its zeros as JSON would be another error.
    std::filesystem::resize_file(file, 64 * io::kMaxHeldBytes);
    EXPECT_THAT(test::input_error_of([&] { load({file}, {}); }), HasSubstr("past the limit"));
  }
}

TEST(Gamry, ItsTablesOfHalfCyclesAndOfSamplesAreRead) {
  EXPECT_EQ(capacities_of("a.DTA",
                          "EXPLAIN\r\nTAG\tPWR\r\nCAPACITYCURVE\tTABLE\r\n\tPt\tType\tCycle\tCharge"
                          "\r\n\t#\t#\t#\tC\r\n"
                          "\t1\t0\t1\t7300\r\n\t2\t1\t1\t7200\r\n\t3\t0\t2\t3700\r\n\t4\t1\t2\t3600"
                          "\r\nSTOPREASON\tLABEL\tLimit\r\n"),
            (Values{2, 1}));
  std::string text =
      "EXPLAIN\nTAG\tPWR\nDATE\tLABEL\t1/13/2024\tDate\nTIME\tLABEL\t9:00:00\tTime\n"
      "OCVCURVE\tTABLE\t1\n\tPt\tT\tVf\n\t#\ts\tV\n\t0\t0\t3."
      "4\nCURVE\tTABLE\n\tPt\tT\tVf\tIm\tOver\n\t#\ts\tV\tA\tbits\n";
  for (const test::Point& point : test::run_cycler({2, 1.9}))
    text += concat("\t0\t", exact_text(point.time_s), "\t", point.voltage_v, "\t", point.current_a,
                   "\t...\n");
  EXPECT_THAT(capacities_of("a.DTA", text), near({2, 1.9}, 0.01));
}

TEST(Digatron, InGermanItsMillisecondsShowAgainstItsDates) {
  const test::Spec spec = {
      {"Zustand",
       [](auto& point) {
         return point.current_a > 0 ? "LAD" : point.current_a < 0 ? "ELA" : "PAU";
       }},
      {"Zeit", [](auto& point) { return exact_text(45100 + point.time_s / 86400); }},
      {"Programmdauer", [](auto& point) { return exact_text(1000 * point.time_s); }},
      {"Spannung", [](auto& point) { return exact_text(point.voltage_v); }},
      {"Strom", [](auto& point) { return exact_text(point.current_a); }}};
  EXPECT_THAT(
      capacities_of("a.csv", test::text_of(test::grid_of(test::run_cycler({2, 1.9}), spec))),
      near({2, 1.9}, 0.01));
}

}  // namespace
}  // namespace batteryrul::data
