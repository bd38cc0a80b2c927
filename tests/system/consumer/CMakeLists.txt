# Another project, which uses the library from an installation or from its source.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES C CXX)

if(BATTERYRUL_CHECKOUT)
  include(FetchContent)
  FetchContent_Declare(batteryrul SOURCE_DIR ${BATTERYRUL_CHECKOUT})
  FetchContent_MakeAvailable(batteryrul)
else()
  find_package(batteryrul 0.1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE batteryrul::batteryrul batteryrul::report)
