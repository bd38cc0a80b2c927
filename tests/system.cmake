# Tests against other programs: ONNX Runtime, Chromium, Slurm, CMake and dpkg. Each is skipped
# where its program is missing. scripts/test installs them.
find_program(python python3 PATHS ${PROJECT_SOURCE_DIR}/build-python/bin NO_DEFAULT_PATH NO_CACHE)
find_program(python python3 NO_CACHE)
file(GLOB system_tests CONFIGURE_DEPENDS system/test_*.py)
if(NOT BATTERYRUL_INSTALL)
  list(FILTER system_tests EXCLUDE REGEX test_install)
endif()
foreach(file IN LISTS system_tests)
  get_filename_component(name ${file} NAME_WE)
  string(REPLACE test_ System. name ${name})
  if(python)
    add_test(NAME ${name} COMMAND ${python} -B ${file} $<TARGET_FILE:batteryrul>)
    # They are the longest, so they start first.
    set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 900 COST 100)
  endif()
endforeach()

if(BATTERYRUL_PYTHON)
  add_test(NAME Python COMMAND ${Python_EXECUTABLE} -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/python)
  set_tests_properties(Python PROPERTIES ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python TIMEOUT 900 COST 100)
endif()

if(LIBTORCH_CUDA)
  # The linker drops a library of which no symbol is named, and the CUDA backend with it.
  add_test(NAME System.CudaStaysLinked COMMAND ${CMAKE_READELF} --dynamic $<TARGET_FILE:batteryrul-engine>)
  set_tests_properties(System.CudaStaysLinked PROPERTIES PASS_REGULAR_EXPRESSION "NEEDED[^\n]*libtorch_cuda")
endif()
