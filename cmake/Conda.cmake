# An active conda environment that holds the compiler or LibTorch supplies every library. The
# system's were built against other versions of its libraries, and would not link with them.
set(conda_prefix "$ENV{CONDA_PREFIX}")
cmake_path(IS_PREFIX conda_prefix "${CMAKE_CXX_COMPILER}" has_conda_compiler)
if(conda_prefix AND (has_conda_compiler OR EXISTS ${conda_prefix}/lib/libtorch_cpu.so))
  list(APPEND CMAKE_PREFIX_PATH ${conda_prefix})
  # CMake also looks beside each folder of PATH.
  list(APPEND CMAKE_IGNORE_PREFIX_PATH / /usr /usr/local)
  set(CMAKE_FIND_USE_CMAKE_SYSTEM_PATH OFF)
  set(ENV{PKG_CONFIG_LIBDIR} ${conda_prefix}/lib/pkgconfig:${conda_prefix}/share/pkgconfig)
endif()
