# batteryrul_add_part(<name> [PUBLIC <target>...] [PRIVATE <target>...])
#
# Makes batteryrul::<name> from the sources of the current folder. The target sees its own headers
# through a folder that holds nothing else, so including a part that it does not link fails.
function(batteryrul_add_part name)
  cmake_parse_arguments(ARG "" "" "PUBLIC;PRIVATE" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(batteryrul_${name} STATIC ${sources})
  add_library(batteryrul::${name} ALIAS batteryrul_${name})
  set_target_properties(batteryrul_${name} PROPERTIES EXPORT_NAME ${name})
  set_property(GLOBAL APPEND PROPERTY BATTERYRUL_PARTS batteryrul_${name})

  set(view ${CMAKE_CURRENT_BINARY_DIR}/include)
  file(MAKE_DIRECTORY ${view}/batteryrul)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/include/batteryrul/${name} ${view}/batteryrul/${name}
       SYMBOLIC)
  target_include_directories(batteryrul_${name} PUBLIC $<BUILD_INTERFACE:${view}>)
  target_compile_features(batteryrul_${name} PUBLIC cxx_std_20)
  target_link_libraries(batteryrul_${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
endfunction()
