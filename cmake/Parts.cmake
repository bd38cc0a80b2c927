# True in a program with this property, which links no library that a part calls HEAVY, and loads
# the engine when it needs it.
set(is_light "$<BOOL:$<TARGET_PROPERTY:BATTERYRUL_LIGHT>>")

# batteryrul_add_part(<name> [BY_FOLDER] [EXCEPT <regex>] [SHOWS <name>...]
#                     [PUBLIC <target>...] [PRIVATE <target>...] [HEAVY <target>...])
#
# Makes batteryrul::<name> from the sources under the current folder. The target sees its installed
# headers, and those that it SHOWS, through a folder that holds nothing else, so including a part
# that it does not link fails. A header that is not installed is named from src/.
# BY_FOLDER joins the sources of each folder apart, so that an edit rebuilds only that folder.
function(batteryrul_add_part name)
  cmake_parse_arguments(ARG "BY_FOLDER" "EXCEPT" "SHOWS;PUBLIC;PRIVATE;HEAVY" ${ARGN})
  file(GLOB_RECURSE sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.cpp)
  if(ARG_EXCEPT)
    list(FILTER sources EXCLUDE REGEX "^(${ARG_EXCEPT})")
  endif()
  add_library(batteryrul_${name} STATIC ${sources})
  add_library(batteryrul::${name} ALIAS batteryrul_${name})
  set_target_properties(batteryrul_${name} PROPERTIES EXPORT_NAME ${name})
  set_property(GLOBAL APPEND PROPERTY BATTERYRUL_PARTS batteryrul_${name})
  if(ARG_BY_FOLDER)
    batteryrul_join_by_folder(batteryrul_${name} ${sources})
  endif()

  foreach(shown ${name} ${ARG_SHOWS})
    batteryrul_show_headers(${shown})
  endforeach()
  # A header in another folder of the part is named from the top of the part.
  target_include_directories(batteryrul_${name} PRIVATE . ${PROJECT_SOURCE_DIR}/src
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}/include>)
  target_compile_features(batteryrul_${name} PUBLIC cxx_std_20)
  list(TRANSFORM ARG_HEAVY REPLACE ".+" "$<$<NOT:${is_light}>:\\0>")
  target_link_libraries(batteryrul_${name} PUBLIC ${ARG_PUBLIC} ${ARG_HEAVY} PRIVATE ${ARG_PRIVATE})
endfunction()

function(batteryrul_show_headers name)
  set(view ${CMAKE_CURRENT_BINARY_DIR}/include/batteryrul)
  file(MAKE_DIRECTORY ${view})
  if(EXISTS ${PROJECT_SOURCE_DIR}/include/batteryrul/${name})
    file(CREATE_LINK ${PROJECT_SOURCE_DIR}/include/batteryrul/${name} ${view}/${name} SYMBOLIC)
  endif()
endfunction()

function(batteryrul_join_by_folder target)
  if(BATTERYRUL_JOIN_WHOLE_PARTS)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    cmake_path(ABSOLUTE_PATH source)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()
