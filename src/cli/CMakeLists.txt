batteryrul_add_part(cli PUBLIC batteryrul::data batteryrul::tables PRIVATE batteryrul::charts CLI11::CLI11)
if(BATTERYRUL_TORCH)
  file(GLOB model_commands CONFIGURE_DEPENDS model/*.cpp)
  target_sources(batteryrul_cli PRIVATE ${model_commands})
  target_link_libraries(batteryrul_cli
                        PRIVATE batteryrul::tuning batteryrul::sweep batteryrul::deploy batteryrul::html)
  target_compile_definitions(batteryrul_cli PRIVATE BATTERYRUL_TORCH)
endif()

add_executable(batteryrul main.cpp)
target_link_libraries(batteryrul PRIVATE batteryrul::cli)
set_target_properties(batteryrul PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
