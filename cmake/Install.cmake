# The program with its configs, catalog, manual and shell completion, and the library for
# find_package(batteryrul).
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/batteryrul)
get_property(parts GLOBAL PROPERTY BATTERYRUL_PARTS)

# Libraries outside the system's folders must still be found by the installed programs.
set_target_properties(batteryrul PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS batteryrul)
if(BATTERYRUL_TORCH)
  set_target_properties(batteryrul-engine PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  if(LIBTORCH_ROOT)
    set_property(TARGET batteryrul-engine APPEND PROPERTY INSTALL_RPATH ${LIBTORCH_ROOT}/lib)
  endif()
  install(TARGETS batteryrul-engine DESTINATION ${CMAKE_INSTALL_LIBEXECDIR}/batteryrul)
endif()
install(DIRECTORY configs models sweeps DESTINATION ${CMAKE_INSTALL_DATADIR}/batteryrul)
install(DIRECTORY data/ DESTINATION ${CMAKE_INSTALL_DATADIR}/batteryrul/catalog)
install(FILES README.md CHANGELOG.md CONTRIBUTING.md LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(completion ${PROJECT_BINARY_DIR}/completion/batteryrul)
add_custom_command(OUTPUT ${completion} DEPENDS batteryrul
  COMMAND ${CMAKE_COMMAND} -E make_directory ${PROJECT_BINARY_DIR}/completion
  COMMAND batteryrul completion > ${completion})
add_custom_target(batteryrul_completion ALL DEPENDS ${completion})
install(FILES ${completion} DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

install(TARGETS ${parts} batteryrul_library EXPORT batteryrul
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/batteryrul TYPE INCLUDE)
install(EXPORT batteryrul NAMESPACE batteryrul:: DESTINATION ${package_dir}
        FILE batteryrul-targets.cmake)
configure_file(cmake/batteryrul-config.cmake.in package/batteryrul-config.cmake @ONLY)
write_basic_package_version_file(${PROJECT_BINARY_DIR}/package/batteryrul-config-version.cmake
                                 COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/package/batteryrul-config.cmake
              ${PROJECT_BINARY_DIR}/package/batteryrul-config-version.cmake
              cmake/CsvParser.cmake cmake/Dependencies.cmake cmake/LibTorch.cmake
        DESTINATION ${package_dir})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The batteryrul project")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_PACKAGE_DESCRIPTION
    "Reads battery cycling data, trains models on it, and says how long a cell will last.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libopenblas0-openmp, ca-certificates")
include(CPack)
