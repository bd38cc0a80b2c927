batteryrul_add_part(core PUBLIC nlohmann_json::nlohmann_json PRIVATE spdlog::spdlog OpenSSL::Crypto)
target_compile_definitions(batteryrul_core PRIVATE BATTERYRUL_VERSION="${PROJECT_VERSION}")
