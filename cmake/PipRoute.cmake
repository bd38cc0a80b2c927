# Under pip, finds a way to the compiler and the libraries as scripts/build does.
execute_process(COMMAND ${CMAKE_SOURCE_DIR}/scripts/pip-route COMMAND_ERROR_IS_FATAL ANY
                OUTPUT_VARIABLE route_settings)
string(REGEX MATCHALL "[^\n]+" route_settings "${route_settings}")
foreach(setting IN LISTS route_settings)
  string(REGEX MATCH "^([A-Z_]+)=(.*)$" setting "${setting}")
  set(ENV{${CMAKE_MATCH_1}} "${CMAKE_MATCH_2}")
endforeach()
