set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

# The parts go into a module too, and into other projects' shared libraries. No symbol of ours is
# meant to be replaced at load time, and what nothing calls is left out.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-fno-semantic-interposition -ffunction-sections -fdata-sections)
add_link_options(LINKER:--gc-sections)

# Large headers dominate compile time, so each part compiles as one joined file.
option(BATTERYRUL_UNITY "Compile each part as one file. Off rebuilds less after an edit" ON)
option(BATTERYRUL_JOIN_WHOLE_PARTS "Also join the parts that compile folder by folder" OFF)
set(CMAKE_UNITY_BUILD ${BATTERYRUL_UNITY})
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

# The hot loops are vectorised by hand; -O3 only lengthens the build.
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers)

find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env
      CCACHE_SLOPPINESS=pch_defines,time_macros ${CCACHE_PROGRAM})
endif()

if(BATTERYRUL_WHEELS)
  # An old system's C++ library lacks what C++20 needs, so each binary keeps a copy to itself.
  add_link_options(-static-libstdc++ LINKER:--exclude-libs,ALL LINKER:--as-needed)
endif()

if(BATTERYRUL_SANITIZE)
  add_compile_options(-fsanitize=${BATTERYRUL_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${BATTERYRUL_SANITIZE})
endif()
