batteryrul_add_part(io PUBLIC batteryrul::core
  PRIVATE LibArchive::LibArchive ZLIB::ZLIB EXPAT::EXPAT Iconv::Iconv CURL::libcurl
          FastFloat::fast_float batteryrul::matio batteryrul::hdf5
          PkgConfig::libmdb PkgConfig::uchardet batteryrul::fccp)
if(Parquet_FOUND)
  target_link_libraries(batteryrul_io PRIVATE Parquet::parquet_shared)
  target_compile_definitions(batteryrul_io PRIVATE BATTERYRUL_PARQUET)
endif()
