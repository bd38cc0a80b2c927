cmake_minimum_required(VERSION 3.22)
if(SKBUILD AND NOT BATTERYRUL_WHEELS)
  include(cmake/PipRoute.cmake)
endif()
project(batteryrul VERSION 0.5.0 LANGUAGES C CXX
        DESCRIPTION "Battery life prediction from cycling data")

option(BATTERYRUL_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(BATTERYRUL_INSTALL "Add the rules to install and package" ${PROJECT_IS_TOP_LEVEL})
option(BATTERYRUL_TORCH "Build training and prediction. Off leaves the data commands" ON)
option(BATTERYRUL_REQUIRE_CUDA "Refuse a LibTorch that has no CUDA" OFF)
option(BATTERYRUL_PYTHON "Build the Python package, for a Python that has nanobind" OFF)
option(BATTERYRUL_WHEELS "Build it as the two portable wheels. scripts/wheels sets this" OFF)
option(BATTERYRUL_BENCH "Build our side of the benchmarks" OFF)
set(BATTERYRUL_SITE_PACKAGES "" CACHE PATH "Where `cmake --install` puts the Python package")
set(BATTERYRUL_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(cmake/Toolchain.cmake)
include(cmake/Parts.cmake)
include(cmake/Conda.cmake)
include(cmake/Dependencies.cmake)

add_subdirectory(src)
if(BATTERYRUL_INSTALL)
  include(cmake/Install.cmake)
endif()

if(BATTERYRUL_PYTHON)
  add_subdirectory(python)
endif()

if(BATTERYRUL_BENCH)
  add_subdirectory(bench)
endif()

if(BATTERYRUL_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
