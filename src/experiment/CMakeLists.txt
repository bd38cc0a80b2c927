batteryrul_add_part(experiment PUBLIC batteryrul::eval batteryrul::train batteryrul::tables
                    PRIVATE batteryrul::fccp batteryrul::graph)

file(GLOB_RECURSE shipped RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS
     ${PROJECT_SOURCE_DIR}/configs/*.json ${PROJECT_SOURCE_DIR}/sweeps/*.json
     ${PROJECT_SOURCE_DIR}/sweeps/*.csv ${PROJECT_SOURCE_DIR}/models/*)
foreach(path IN LISTS shipped)
  if(path MATCHES "safetensors$")
    file(READ ${PROJECT_SOURCE_DIR}/${path} digits HEX)
    string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${digits}")
    string(APPEND shipped_files "{\"${path}\", \"${bytes}\"sv},\n")
  else()
    file(READ ${PROJECT_SOURCE_DIR}/${path} text)
    if(path MATCHES "manifest\\.json$")
      # Its indentation is a quarter of it, and every prediction parses it.
      string(REGEX REPLACE "\n *" "" text "${text}")
    endif()
    string(APPEND shipped_files "{\"${path}\", R\"shipped(${text})shipped\"sv},\n")
  endif()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${path})
endforeach()
configure_file(config/shipped_files.cpp.in shipped_files.cpp @ONLY)
target_sources(batteryrul_experiment PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/shipped_files.cpp)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/shipped_files.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
