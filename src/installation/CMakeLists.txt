# Finds what is installed with the program. It stands in for the part engine.
batteryrul_add_part(installation SHOWS train models nn
                    PRIVATE batteryrul::regressors ${CMAKE_DL_LIBS})
include(GNUInstallDirs)
file(RELATIVE_PATH libexec ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBEXECDIR}/batteryrul)
file(RELATIVE_PATH share ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/batteryrul)
target_compile_definitions(batteryrul_installation PRIVATE BATTERYRUL_STAMP="${stamp}"
  BATTERYRUL_LIBEXEC_FROM_BIN="${libexec}" BATTERYRUL_SHARE_FROM_BIN="${share}")
if(BATTERYRUL_WHEELS)
  target_compile_definitions(batteryrul_installation PRIVATE BATTERYRUL_WHEELS)
endif()
foreach(path IN LISTS pretrained_records)
  configure_file(${PROJECT_SOURCE_DIR}/${path} ${PROJECT_BINARY_DIR}/${path} COPYONLY)
endforeach()
