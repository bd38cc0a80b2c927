# batteryrul_add_part(<name> [BY_FOLDER] [PUBLIC <target>...] [PRIVATE <target>...])
#
# Makes batteryrul::<name> from the sources under the current folder. The target sees its own headers
# through a folder that holds nothing else, so including a part that it does not link fails.
# BY_FOLDER joins the sources of each folder apart, so that an edit rebuilds only that folder.
function(batteryrul_add_part name)
  cmake_parse_arguments(ARG "BY_FOLDER" "" "PUBLIC;PRIVATE" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/src/cli/(main\\.cpp|(model|light)/[^/]*)$")
  add_library(batteryrul_${name} STATIC ${sources})
  add_library(batteryrul::${name} ALIAS batteryrul_${name})
  set_target_properties(batteryrul_${name} PROPERTIES EXPORT_NAME ${name})
  set_property(GLOBAL APPEND PROPERTY BATTERYRUL_PARTS batteryrul_${name})
  if(ARG_BY_FOLDER)
    batteryrul_join_by_folder(batteryrul_${name} ${sources})
  endif()

  batteryrul_show_headers(${name})
  target_include_directories(batteryrul_${name}
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}/include>)
  if(sources MATCHES "/src/${name}/[a-z_]+/")
    # A header in another folder of the part is named from the top of the part.
    target_include_directories(batteryrul_${name} PRIVATE .)
  endif()
  target_compile_features(batteryrul_${name} PUBLIC cxx_std_20)
  target_link_libraries(batteryrul_${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
endfunction()

function(batteryrul_show_headers name)
  set(view ${CMAKE_CURRENT_BINARY_DIR}/include/batteryrul)
  file(MAKE_DIRECTORY ${view})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/include/batteryrul/${name} ${view}/${name} SYMBOLIC)
endfunction()

function(batteryrul_join_by_folder target)
  if(BATTERYRUL_JOIN_WHOLE_PARTS)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()
