batteryrul_add_part(cli PUBLIC batteryrul::data batteryrul::tables
  PRIVATE batteryrul::charts CLI11::CLI11 batteryrul::xlsxwriter)
if(BATTERYRUL_TORCH)
  file(GLOB model_commands CONFIGURE_DEPENDS model/*.cpp)
  target_sources(batteryrul_cli PRIVATE ${model_commands})
  target_link_libraries(batteryrul_cli
                        PRIVATE batteryrul::tuning batteryrul::sweep batteryrul::deploy batteryrul::html)
  target_compile_definitions(batteryrul_cli PRIVATE BATTERYRUL_TORCH)
endif()

if(NOT BATTERYRUL_TORCH)
  add_executable(batteryrul main.cpp)
  target_link_libraries(batteryrul PRIVATE batteryrul::cli)
  set_target_properties(batteryrul PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  return()
endif()

add_executable(batteryrul-torch main.cpp)
target_link_libraries(batteryrul-torch PRIVATE batteryrul::cli)

# It takes the archives of these parts by their files, and so without what they link in turn.
add_executable(batteryrul light/main.cpp ../train/estimator.cpp ../train/history.cpp ../train/probe.cpp
                          ../train/settings.cpp)
foreach(part cli html tuning sweep experiment regressors)
  add_dependencies(batteryrul batteryrul_${part})
  target_link_libraries(batteryrul PRIVATE $<TARGET_FILE:batteryrul_${part}>)
endforeach()
target_link_libraries(batteryrul PRIVATE batteryrul::eval batteryrul::charts batteryrul::xlsxwriter
                                         batteryrul::graph ${CMAKE_DL_LIBS})
target_include_directories(batteryrul PRIVATE ${PROJECT_SOURCE_DIR}/include)
include(GNUInstallDirs)
file(RELATIVE_PATH libexec ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBEXECDIR}/batteryrul)
target_compile_definitions(batteryrul PRIVATE
  BATTERYRUL_LIBEXEC_FROM_BIN="${libexec}" BATTERYRUL_BUILD_FOLDER="${PROJECT_BINARY_DIR}")
add_dependencies(batteryrul batteryrul-torch)
set_target_properties(batteryrul batteryrul-torch
                      PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
