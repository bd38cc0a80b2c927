batteryrul_add_part(data BY_FOLDER PUBLIC batteryrul::io PRIVATE batteryrul::tables Threads::Threads batteryrul::fccp)

# The catalog is built in, so that the executable needs no file beside it.
foreach(table sets files)
  set(path ${PROJECT_SOURCE_DIR}/data/${table}.csv)
  file(READ ${path} catalog_${table})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
endforeach()
configure_file(catalog/catalog_text.h.in generated/catalog_text.h @ONLY)
target_include_directories(batteryrul_data PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
