batteryrul_add_part(io PUBLIC batteryrul::core
  PRIVATE LibArchive::LibArchive ZLIB::ZLIB Iconv::Iconv CURL::libcurl
          FastFloat::fast_float batteryrul::matio batteryrul::hdf5
          PkgConfig::libmdb PkgConfig::uchardet batteryrul::fccp)
if(Parquet_FOUND)
  target_link_libraries(batteryrul_io PRIVATE Parquet::parquet_shared)
  target_compile_definitions(batteryrul_io PRIVATE BATTERYRUL_PARQUET)
endif()

# conda-forge's mdbtools.h asks for this header, which glibc has since merged into locale.h.
include(CheckIncludeFile)
check_include_file(xlocale.h BATTERYRUL_HAS_XLOCALE)
if(NOT BATTERYRUL_HAS_XLOCALE)
  file(CONFIGURE OUTPUT missing/xlocale.h CONTENT "#include <locale.h>\n")
  target_include_directories(batteryrul_io SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/missing)
endif()
