find_package(GTest REQUIRED)
include(GoogleTest)

add_library(batteryrul_test_support STATIC support/command.cpp support/scratch.cpp)
target_include_directories(batteryrul_test_support PUBLIC .)
target_link_libraries(batteryrul_test_support
  PUBLIC batteryrul::core GTest::gmock GTest::gtest_main)
target_compile_definitions(batteryrul_test_support PRIVATE
  BATTERYRUL_PROGRAM="$<TARGET_FILE:batteryrul>" BATTERYRUL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# batteryrul_add_tests(<folder> <target>...) makes one test program of the sources under the folder.
function(batteryrul_add_tests folder)
  string(REPLACE "/" "_" name ${folder}_tests)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE batteryrul_test_support ${ARGN})
  # For headers that are not installed.
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  # Tests spend their time in the product, so optimising them only lengthens the build.
  target_compile_options(${name} PRIVATE -O0)
  if(folder MATCHES "^cli/")
    add_dependencies(${name} batteryrul)
  endif()
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES TIMEOUT 600)
endfunction()

batteryrul_add_tests(core batteryrul::core)
include(reading.cmake)
batteryrul_add_tests(tables batteryrul::tables)

if(BATTERYRUL_TORCH)
  batteryrul_add_tests(samples batteryrul::samples)
  batteryrul_add_tests(eval batteryrul::eval)
  batteryrul_add_tests(life batteryrul::life)
  batteryrul_add_tests(assessment batteryrul::assessment Eigen3::Eigen)
  batteryrul_add_tests(front_door batteryrul::front_door)
  batteryrul_add_tests(kernels batteryrul::kernels)
  batteryrul_add_tests(experiment batteryrul::experiment)
  batteryrul_add_tests(tuning batteryrul::tuning batteryrul::sweep)
  batteryrul_add_tests(cli/model)
  # One program for all that includes LibTorch, whose headers take long to compile.
  batteryrul_add_tests(nn batteryrul::train batteryrul::graph)
  file(GLOB network_tests CONFIGURE_DEPENDS models/*.cpp train/*.cpp)
  target_sources(nn_tests PRIVATE ${network_tests})
  # The layout of at::RecordFunction depends on this, and must match a released LibTorch's.
  target_compile_definitions(nn_tests PRIVATE NDEBUG)
  include(system.cmake)
endif()
