find_package(CLI11 REQUIRED)

batteryrul_add_part(cli PUBLIC batteryrul::data batteryrul::report PRIVATE CLI11::CLI11)

add_executable(batteryrul main.cpp)
target_link_libraries(batteryrul PRIVATE batteryrul::cli)
set_target_properties(batteryrul PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
