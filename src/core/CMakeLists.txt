set(spdlog spdlog::spdlog)
if(BATTERYRUL_WHEELS)
  # Their shared libraries need a later C++ library than an old system has.
  set(spdlog spdlog::spdlog_header_only fmt::fmt-header-only)
  set_property(TARGET spdlog::spdlog_header_only PROPERTY INTERFACE_LINK_LIBRARIES Threads::Threads)
endif()
batteryrul_add_part(core PUBLIC nlohmann_json::nlohmann_json PRIVATE ${spdlog} OpenSSL::Crypto)
target_compile_definitions(batteryrul_core PRIVATE BATTERYRUL_VERSION="${PROJECT_VERSION}")
