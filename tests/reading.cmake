# Tests of the way from files to cells.
find_package(LibArchive REQUIRED)
find_package(Iconv REQUIRED)
find_package(Threads REQUIRED)

add_library(batteryrul_test_files STATIC
  files/binary_formats.cpp files/cycler.cpp files/mat_files.cpp files/packing.cpp)
target_compile_options(batteryrul_test_files PRIVATE -O0)
target_include_directories(batteryrul_test_files PUBLIC .)
target_link_libraries(batteryrul_test_files
  PUBLIC batteryrul::core PRIVATE LibArchive::LibArchive Iconv::Iconv batteryrul::matio)

batteryrul_add_tests(io batteryrul::io batteryrul_test_files)
batteryrul_add_tests(data batteryrul::data batteryrul_test_files)
batteryrul_add_tests(cli/data batteryrul::data batteryrul_test_files Threads::Threads)

option(BATTERYRUL_FUZZ "Build the libFuzzer targets. tests/fuzz/run sets this up" OFF)
if(BATTERYRUL_FUZZ)
  foreach(format csv nda ndax mpr res xls mat parquet json npy npz dta)
    add_executable(${format}_fuzzer fuzz/read_fuzzer.cpp)
    target_compile_definitions(${format}_fuzzer PRIVATE BATTERYRUL_FUZZED_FORMAT="${format}")
    target_link_libraries(${format}_fuzzer PRIVATE batteryrul::data batteryrul_test_files)
    target_link_options(${format}_fuzzer PRIVATE -fsanitize=fuzzer)
  endforeach()
  add_executable(write_seeds fuzz/write_seeds.cpp)
  target_link_libraries(write_seeds PRIVATE batteryrul::io batteryrul_test_files)
endif()
