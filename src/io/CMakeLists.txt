find_package(LibArchive REQUIRED)
find_package(ZLIB REQUIRED)
find_package(EXPAT REQUIRED)
find_package(Iconv REQUIRED)
find_package(CURL REQUIRED)
find_package(FastFloat REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(matio REQUIRED IMPORTED_TARGET matio)
pkg_check_modules(uchardet REQUIRED IMPORTED_TARGET uchardet)

find_path(FCCP_INCLUDE_DIR csv.h PATH_SUFFIXES libfccp fast-cpp-csv-parser REQUIRED)
add_library(batteryrul_fccp INTERFACE)
target_include_directories(batteryrul_fccp SYSTEM INTERFACE ${FCCP_INCLUDE_DIR})
target_compile_definitions(batteryrul_fccp INTERFACE CSV_IO_NO_THREAD)
# It cuts long names short on purpose, which GCC reports even from a system header.
target_compile_options(batteryrul_fccp INTERFACE $<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-truncation>)

batteryrul_add_part(io PUBLIC batteryrul::core
  PRIVATE LibArchive::LibArchive ZLIB::ZLIB EXPAT::EXPAT Iconv::Iconv CURL::libcurl
          FastFloat::fast_float PkgConfig::matio PkgConfig::uchardet batteryrul_fccp)
