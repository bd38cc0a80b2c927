#include "batteryrul/io/parquet.h"
#include "data/reading.h"
#include "files/binary_formats.h"

namespace batteryrul::data {
namespace {

const Values kBinaryCapacities = {2, 1.98, 1.96};

test::Members binary_files() {
  const test::Points points = test::run_cycler(kBinaryCapacities);
  return {{"a.nda", test::nda_of(points)},
          {"a.ndax", test::zip_of({{"data.ndc", test::ndc_of(points)}})},
          {"a.mpr", test::mpr_of(points)},
          {"a.xls",
           test::xls_of(
               {{"Cycle", "Discharge capacity (Ah)"}, {"1", "2"}, {"2", "1.98"}, {"3", "1.96"}})}};
}

TEST(Binary, EachFormatGivesItsCapacitiesAloneOrInAnArchive) {
  for (const auto& [name, bytes] : binary_files()) {
    for (const Dataset& dataset :
         {load_bytes(name, bytes, {}), load_bytes("b.zip", test::zip_of({{name, bytes}}), {})}) {
      ASSERT_EQ(dataset.cells.size(), 1) << name;
      EXPECT_THAT(column(dataset.cells[0], "capacity_ah"), near(kBinaryCapacities)) << name;
      EXPECT_THAT(dataset.warnings, testing::IsEmpty()) << name;
    }
  }
}

TEST(Binary, ACutFileIsRefusedByName) {
  const test::Scratch scratch;
  test::Members files = binary_files();
  files.emplace_back("a.mat", test::severson_batch(scratch / "m", 2, {1.1, 1.09}));
  for (const auto& file : files) {
    for (const double share : {0.1, 0.5, 0.9}) {
      const auto size = static_cast<size_t>(share * static_cast<double>(file.second.size()));
      const auto read = [&] { load_bytes(file.first, file.second.substr(0, size), {}); };
      EXPECT_THAT(test::input_error_of(read), HasSubstr(file.first)) << share;
    }
  }
}

TEST(Binary, AnUnknownVersionIsRefusedByItsNumber) {
  const test::Points points = test::run_cycler({2});
  const auto refusal_of = [](const char* name, const std::string& bytes) {
    return test::input_error_of([&] { load_bytes(name, bytes, {}); });
  };
  EXPECT_THAT(refusal_of("a.nda", test::nda_of(points, 77)), HasSubstr("version 77"));
  EXPECT_THAT(refusal_of("a.ndax", test::zip_of({{"data.ndc", test::ndc_of(points, 78)}})),
              HasSubstr("version 78"));
}

TEST(Binary, AnUnknownColumnIsSteppedOverIfItsSizeCanBeKnown) {
  const Dataset read = load_bytes("a.mpr", test::mpr_of(test::run_cycler({2}), 999), {});
  EXPECT_THAT(column(read.cells.at(0), "capacity_ah"), near({2}, 1e-4));
}

TEST(Binary, NewareTemperaturesComeFromTheAuxiliaryChannels) {
  const test::Points points = test::run_cycler({2});
  const test::Members files = {
      {"a.nda", test::nda_of(points, 29, true)},
      {"a.ndax", test::zip_of({{"data.ndc", test::ndc_of(points)},
                               {"data_1.ndc", test::auxiliary_ndc_of(points)}})}};
  for (const auto& [name, bytes] : files)
    EXPECT_THAT(column(load_bytes(name, bytes, {}).cells.at(0), "temperature_max_c"), near({35}))
        << name;
}

TEST(Binary, MatFilesGiveACellForEachStruct) {
  const test::Scratch scratch;
  const Dataset batch =
      load_bytes("b.mat", test::severson_batch(scratch / "m", 3, {1.1, 1.09}), {});
  ASSERT_THAT(names_of(batch.cells), ElementsAre("batch-1", "batch-2", "batch-3"));
  EXPECT_THAT(column(batch.cells[2], "capacity_ah"), near({1.098, 1.088}));
  EXPECT_EQ(batch.cells[2].end_of_life, 502);
  const Dataset plain =
      load_bytes("b.mat", test::struct_per_cell(scratch / "m", {{2, 1.9}, {2, 1.95, 1.9}}), {});
  ASSERT_THAT(names_of(plain.cells), ElementsAre("c1", "c2"));
  EXPECT_THAT(column(plain.cells[1], "capacity_ah"), near({2, 1.95, 1.9}));
}

TEST(Binary, ParquetIsReadOrElseTheRemedyIsNamed) {
  if (!io::has_parquet()) {
    EXPECT_THAT(test::input_error_of([] { load_bytes("a.parquet", "PAR1\x15", {}); }),
                AllOf(HasSubstr("Parquet"), HasSubstr("pyarrow")));
    return;
  }
  const std::string bytes =
      io::parquet_bytes({{"cell", {"x", "x"}}, {"capacity (mAh)", {}, {2000, 1990}}}, "a");
  const Cell cell = load_bytes("a.parquet", bytes, {}).cells.at(0);
  EXPECT_EQ(cell.name, "x");
  EXPECT_THAT(column(cell, "capacity_ah"), near({2, 1.99}));
  EXPECT_THAT(test::input_error_of([&] { load_bytes("a.parquet", bytes.substr(0, 99), {}); }),
              HasSubstr("a.parquet"));
}

TEST(RealBinaries, CyclersOwnFilesGiveTheirKnownAnswers) {
  const auto folder = test::real_data("../layouts/binary");
  if (!folder) GTEST_SKIP() << "no real data";
  const std::tuple<const char*, size_t, size_t, double> cases[] = {
      {"neware_bts85.ndax", 21, 2, 0.001036065},
      {"neware_b.nda", 2, 1, 5.806646},
      {"neware_a.nda", 1, 0, 7.009e-6},
      {"neware_a.ndax", 1, 0, 0.000625451},
      {"arbin.res", 4, 0, 0.00047516},
      {"biologic_a.mpr", 4, 1, 8.332225e-8},
      {"biologic_b.mpr", 5, 4, 5.408260e-5},
      {"biologic_c.mpr", 4, 0, 0.003251960},
      {"cycler.xls", 14, 1, 0.002833252},
      {"neware_wide_range.ndax", 5, 4, 0.002458597},
      {"neware_v8.nda", 2, 1, 2.5639e-5},
      {"neware_long_first_charge.ndax", 160, 159, 6.2425e-5},
      {"biologic_new_columns.mpr", 2, 1, 0.0068702}};
  for (const auto& [name, cycles, row, ah] : cases) {
    const Values capacities = column(load({*folder / name}, {}).cells.at(0), "capacity_ah");
    ASSERT_EQ(capacities.size(), cycles) << name;
    EXPECT_NEAR(capacities[row] / ah, 1, 1e-4) << name;
  }
  EXPECT_THAT(
      load({*folder / "biologic_a.mpr", *folder / "biologic_b.mpr", *folder / "biologic_wait.mpr"},
           {})
          .warnings,
      Contains(HasSubstr("passed over biologic_wait.mpr")));
  EXPECT_EQ(load({*folder / "struct_per_cell.mat"}, {}).cells.size(), 48);
  EXPECT_THAT(test::input_error_of([&] { load({*folder / "matlab_object.mat"}, {}); }),
              HasSubstr("writetable"));
}

}  // namespace
}  // namespace batteryrul::data
