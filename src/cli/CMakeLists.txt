batteryrul_add_part(cli EXCEPT "main.cpp|model/" PUBLIC batteryrul::data batteryrul::tables
  PRIVATE batteryrul::charts batteryrul::outputs CLI11::CLI11)

add_executable(batteryrul main.cpp)
target_link_libraries(batteryrul PRIVATE batteryrul::cli)
set_target_properties(batteryrul PROPERTIES BATTERYRUL_LIGHT ON
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(BATTERYRUL_TORCH)
  file(GLOB_RECURSE model_commands CONFIGURE_DEPENDS model/*.cpp)
  target_sources(batteryrul_cli PRIVATE ${model_commands})
  target_link_libraries(batteryrul_cli PRIVATE batteryrul::front_door batteryrul::tuning
                        batteryrul::sweep batteryrul::html ${CMAKE_DL_LIBS})
  target_compile_definitions(batteryrul_cli PRIVATE BATTERYRUL_TORCH)
  add_dependencies(batteryrul batteryrul-engine)
endif()
