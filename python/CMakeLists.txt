find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module
             OPTIONAL_COMPONENTS ${SKBUILD_SABI_COMPONENT})
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir COMMAND_ERROR_IS_FATAL ANY
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
set(CMAKE_UNITY_BUILD OFF)
find_package(nanobind CONFIG REQUIRED)

set(package ${CMAKE_CURRENT_BINARY_DIR}/batteryrul)
# Not nanobind's split mode, which needs a shared C++ library where the wheels have a static one.
nanobind_add_module(_core STABLE_ABI NB_SUPPRESS_WARNINGS core.cpp)
target_link_libraries(_core PRIVATE batteryrul::front_door)
target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(_core PROPERTIES BATTERYRUL_LIGHT ON LIBRARY_OUTPUT_DIRECTORY ${package})

if(SKBUILD)
  set_target_properties(_core batteryrul batteryrul-engine PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  if(LIBTORCH_ROOT)
    set_property(TARGET batteryrul-engine APPEND PROPERTY INSTALL_RPATH ${LIBTORCH_ROOT}/lib)
  endif()
  install(TARGETS _core batteryrul DESTINATION batteryrul)
  if(NOT BATTERYRUL_WHEELS)
    install(TARGETS batteryrul-engine DESTINATION batteryrul)
  endif()
  install(DIRECTORY ${PROJECT_BINARY_DIR}/models DESTINATION batteryrul)
  return()
endif()

# Beside an installed program, as in the conda package, links lead to what that has brought.
if(BATTERYRUL_SITE_PACKAGES)
  set(installed ${BATTERYRUL_SITE_PACKAGES}/batteryrul)
  set_target_properties(_core PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS _core DESTINATION ${installed})
  install(DIRECTORY batteryrul/ DESTINATION ${installed} PATTERN __pycache__ EXCLUDE)
  foreach(file ${CMAKE_INSTALL_FULL_BINDIR}/batteryrul ${CMAKE_INSTALL_FULL_DATADIR}/batteryrul/models
               ${CMAKE_INSTALL_FULL_LIBEXECDIR}/batteryrul/batteryrul-engine.so)
    cmake_path(GET file FILENAME name)
    cmake_path(RELATIVE_PATH file BASE_DIRECTORY ${installed})
    install(CODE "file(CREATE_LINK \"${file}\" \"\$ENV{DESTDIR}${installed}/${name}\" SYMBOLIC)")
  endforeach()
endif()

# In a build folder, links make the same package, for PYTHONPATH to name.
file(MAKE_DIRECTORY ${package})
file(GLOB files CONFIGURE_DEPENDS batteryrul/*.py)
foreach(file IN LISTS files ITEMS ${PROJECT_BINARY_DIR}/batteryrul ${PROJECT_BINARY_DIR}/models
                                  ${PROJECT_BINARY_DIR}/batteryrul-engine.so)
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC)
endforeach()
