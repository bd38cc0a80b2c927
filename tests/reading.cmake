# Tests of the way from files to cells.
find_package(LibArchive REQUIRED)
find_package(Iconv REQUIRED)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(matio REQUIRED IMPORTED_TARGET matio)

add_library(batteryrul_test_files STATIC files/packing.cpp files/cycler.cpp files/nasa_mat.cpp)
target_compile_options(batteryrul_test_files PRIVATE -O0)
target_include_directories(batteryrul_test_files PUBLIC .)
target_link_libraries(batteryrul_test_files
  PUBLIC batteryrul::core PRIVATE LibArchive::LibArchive Iconv::Iconv PkgConfig::matio)

batteryrul_add_tests(io batteryrul::io batteryrul_test_files)
batteryrul_add_tests(data batteryrul::data batteryrul_test_files)
batteryrul_add_tests(cli/data batteryrul::data batteryrul_test_files Threads::Threads)

option(BATTERYRUL_FUZZ "Build the libFuzzer target. tests/fuzz/run sets this up" OFF)
if(BATTERYRUL_FUZZ)
  add_executable(read_fuzzer fuzz/read_fuzzer.cpp)
  target_link_libraries(read_fuzzer PRIVATE batteryrul::data batteryrul_test_files)
  target_link_options(read_fuzzer PRIVATE -fsanitize=fuzzer)
endif()
