batteryrul_add_part(io PUBLIC batteryrul::core
  PRIVATE LibArchive::LibArchive ZLIB::ZLIB EXPAT::EXPAT Iconv::Iconv CURL::libcurl
          FastFloat::fast_float PkgConfig::matio PkgConfig::uchardet batteryrul::fccp)
