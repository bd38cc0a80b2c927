# batteryrul::torch is the LibTorch under LIBTORCH_ROOT (an unpacked archive, or the torch folder of
# a wheel), else the system's. Upstream's package file is not used: for a CUDA build it demands a
# matching toolkit, although we compile no device code.
set(LIBTORCH_ROOT "$ENV{LIBTORCH_ROOT}" CACHE PATH "Folder that holds LibTorch's include and lib")
if(LIBTORCH_ROOT)
  set(torch_search PATHS ${LIBTORCH_ROOT} NO_DEFAULT_PATH)
endif()

find_path(LIBTORCH_INCLUDE_DIR ATen/ATen.h PATH_SUFFIXES include ${torch_search} NO_CACHE)
find_library(LIBTORCH_CPU torch_cpu PATH_SUFFIXES lib ${torch_search} NO_CACHE)
find_library(LIBTORCH_C10 c10 PATH_SUFFIXES lib ${torch_search} NO_CACHE)
find_library(LIBTORCH_CUDA torch_cuda PATH_SUFFIXES lib ${torch_search} NO_CACHE)
if(NOT LIBTORCH_INCLUDE_DIR OR NOT LIBTORCH_CPU OR NOT LIBTORCH_C10)
  message(FATAL_ERROR "LibTorch was not found. Install libtorch-dev, or set LIBTORCH_ROOT.")
endif()

set(torch_version_header ${LIBTORCH_INCLUDE_DIR}/torch/headeronly/version.h)
if(NOT EXISTS ${torch_version_header})
  set(torch_version_header ${LIBTORCH_INCLUDE_DIR}/torch/csrc/api/include/torch/version.h)
endif()
set(torch_version "")
if(EXISTS ${torch_version_header})
  file(STRINGS ${torch_version_header} torch_version REGEX "^#define TORCH_VERSION_M[AI][JN]OR ")
  string(REGEX MATCHALL "[0-9]+" torch_version "${torch_version}")
  list(JOIN torch_version . torch_version)
endif()
if(NOT torch_version VERSION_GREATER_EQUAL 1.13)
  message(FATAL_ERROR "LibTorch 1.13 or later is needed, and the one in ${LIBTORCH_INCLUDE_DIR} is "
                      "older (${torch_version}). Set LIBTORCH_ROOT to a newer one.")
endif()

# The other libraries are built for the C++11 ABI of std::string, and one program cannot have both.
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  file(STRINGS ${LIBTORCH_C10} torch_has_new_abi LIMIT_COUNT 1 REGEX "^_ZN3c10.*__cxx11")
  if(NOT torch_has_new_abi)
    message(FATAL_ERROR "${LIBTORCH_C10} is built for the old C++ ABI (_GLIBCXX_USE_CXX11_ABI=0), as "
      "the torch wheels before 2.7 are, so it cannot be linked with the other libraries. Take a wheel of "
      "2.7 or later, a cxx11-abi archive of LibTorch, or conda-forge's.")
  endif()
endif()

# Some wheels hold the headers of an old Protocol Buffers, which would hide those that ONNX needs.
# So their folder is seen through links to all the rest.
if(LIBTORCH_ROOT AND EXISTS ${LIBTORCH_INCLUDE_DIR}/google AND NOT EXISTS ${LIBTORCH_ROOT}/lib/pkgconfig/protobuf.pc)
  set(torch_view ${PROJECT_BINARY_DIR}/torch_include)
  file(REMOVE_RECURSE ${torch_view})
  file(MAKE_DIRECTORY ${torch_view})
  file(GLOB torch_entries RELATIVE ${LIBTORCH_INCLUDE_DIR} ${LIBTORCH_INCLUDE_DIR}/*)
  list(REMOVE_ITEM torch_entries google onnx)
  foreach(entry IN LISTS torch_entries)
    file(CREATE_LINK ${LIBTORCH_INCLUDE_DIR}/${entry} ${torch_view}/${entry} SYMBOLIC)
  endforeach()
  set(LIBTORCH_INCLUDE_DIR ${torch_view})
endif()

add_library(batteryrul::torch INTERFACE IMPORTED GLOBAL)
target_include_directories(batteryrul::torch INTERFACE
  ${LIBTORCH_INCLUDE_DIR} ${LIBTORCH_INCLUDE_DIR}/torch/csrc/api/include)
target_link_libraries(batteryrul::torch INTERFACE ${LIBTORCH_CPU} ${LIBTORCH_C10})

if(LIBTORCH_CUDA)
  # No symbol of it is named, so the linker would drop it, and the CUDA backend with it.
  target_link_libraries(batteryrul::torch INTERFACE
    -Wl,--push-state,--no-as-needed ${LIBTORCH_CUDA} -Wl,--pop-state)
elseif(BATTERYRUL_REQUIRE_CUDA)
  message(FATAL_ERROR "The LibTorch at ${LIBTORCH_CPU} is for the CPU alone: it has no torch_cuda.")
endif()

# Debian's build logs through glog, and its headers call it.
file(STRINGS ${LIBTORCH_INCLUDE_DIR}/c10/macros/cmake_macros.h torch_uses_glog
     REGEX "^#define C10_USE_GLOG")
if(torch_uses_glog)
  find_library(GLOG_LIBRARY glog REQUIRED)
  target_link_libraries(batteryrul::torch INTERFACE ${GLOG_LIBRARY})
endif()

# In C++20, Clang instantiates two uses of a vector in LibTorch 1.13 before its element type is
# complete. A mended copy of that header, made in the build folder, puts them off.
if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  set(early "explicit ListImpl(list_type list_, TypePtr elementType_)\n  : list(")
  file(READ ${LIBTORCH_INCLUDE_DIR}/ATen/core/List.h header)
  string(REPLACE "${early}"
         "template <class L> explicit ListImpl(L list_, TypePtr elementType_)\n  : list("
         deferred "${header}")
  if(NOT deferred STREQUAL header)
    string(REPLACE "&list.impl_->list[0]" "list.impl_->list.data()" deferred "${deferred}")
    file(WRITE ${PROJECT_BINARY_DIR}/torch_fix/List.h.new "${deferred}")
    configure_file(${PROJECT_BINARY_DIR}/torch_fix/List.h.new
                   ${PROJECT_BINARY_DIR}/torch_fix/ATen/core/List.h COPYONLY)
    target_include_directories(batteryrul::torch BEFORE INTERFACE ${PROJECT_BINARY_DIR}/torch_fix)
  endif()
endif()
