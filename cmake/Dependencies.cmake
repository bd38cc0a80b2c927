# Finds the libraries that the parts link. The installed package file includes this too, as a user
# of a static library must link them all.
find_package(Threads REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(spdlog REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
find_package(CLI11 REQUIRED)

find_package(LibArchive REQUIRED)
find_package(ZLIB REQUIRED)
find_package(Iconv REQUIRED)
find_package(CURL REQUIRED)
find_package(FastFloat REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(libmdb REQUIRED IMPORTED_TARGET libmdb)
pkg_check_modules(uchardet REQUIRED IMPORTED_TARGET uchardet)

# batteryrul_import(<name> <header> [<library>...]) makes batteryrul::<name>, for a library without
# a package file that we can use.
function(batteryrul_import name header)
  if(TARGET batteryrul::${name})
    return()
  endif()
  find_path(BATTERYRUL_${name}_INCLUDE_DIR ${header} REQUIRED
            PATH_SUFFIXES hdf5/serial)
  add_library(batteryrul::${name} INTERFACE IMPORTED)
  target_include_directories(batteryrul::${name} INTERFACE ${BATTERYRUL_${name}_INCLUDE_DIR})
  foreach(library IN LISTS ARGN)
    string(REPLACE "|" ";" names ${library})
    list(GET names 0 first)
    find_library(BATTERYRUL_${first}_LIBRARY NAMES ${names} NAMES_PER_DIR REQUIRED)
    target_link_libraries(batteryrul::${name} INTERFACE ${BATTERYRUL_${first}_LIBRARY})
  endforeach()
endfunction()

# conda-forge's file for pkg-config asks for one of HDF5, which it does not have.
batteryrul_import(matio matio.h matio)
batteryrul_import(hdf5 hdf5.h "hdf5_serial|hdf5")
find_package(Parquet QUIET)
if(Parquet_VERSION VERSION_LESS 21)
  set(Parquet_FOUND FALSE)
endif()

include(${CMAKE_CURRENT_LIST_DIR}/CsvParser.cmake)
batteryrul_import(fccp csv.h)
target_compile_definitions(batteryrul::fccp INTERFACE CSV_IO_NO_THREAD)
# It cuts long names short on purpose, which GCC reports even from a system header.
target_compile_options(batteryrul::fccp INTERFACE $<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-truncation>)

if(BATTERYRUL_TORCH)
  include(${CMAKE_CURRENT_LIST_DIR}/LibTorch.cmake)
  find_package(hwy 1.0 REQUIRED)
  # Eigen 5 would refuse a request for 3.4, though it serves.
  find_package(Eigen3 REQUIRED NO_MODULE)
  if(Eigen3_VERSION VERSION_LESS 3.4)
    message(FATAL_ERROR "Eigen 3.4 or later is needed, and ${Eigen3_DIR} has ${Eigen3_VERSION}.")
  endif()
  batteryrul_import(boost_math boost/math/distributions/fisher_f.hpp)
  # Debian's package file for XGBoost demands its command-line program too.
  batteryrul_import(xgboost xgboost/c_api.h xgboost)
  # Most builds of dlib hand their algebra to BLAS and LAPACK.
  find_file(BATTERYRUL_dlib_CONFIG dlib/config.h REQUIRED)
  file(STRINGS ${BATTERYRUL_dlib_CONFIG} dlib_algebra REGEX "^#define DLIB_USE_(BLAS|LAPACK)")
  if(dlib_algebra)
    set(dlib_algebra "blas|openblas" "lapack|openblas")
  endif()
  batteryrul_import(dlib dlib/svm.h dlib ${dlib_algebra})
  # The torch wheel has a BLAS of its own, and crashes if another is loaded ahead of it. As a
  # flag, it keeps its place, where CMake would move a library back to its last mention.
  get_target_property(dlib_libraries batteryrul::dlib INTERFACE_LINK_LIBRARIES)
  set_property(TARGET batteryrul::dlib PROPERTY INTERFACE_LINK_LIBRARIES
               -Wl,--push-state,--no-as-needed,${LIBTORCH_CPU},--pop-state ${dlib_libraries} ${LIBTORCH_CPU})
  batteryrul_import(onnx onnx/onnx_pb.h onnx_proto)
  # Its headers call Abseil from version 22 on, and pkg-config knows which parts.
  pkg_check_modules(protobuf REQUIRED IMPORTED_TARGET protobuf)
  target_link_libraries(batteryrul::onnx INTERFACE PkgConfig::protobuf)
  target_compile_definitions(batteryrul::onnx INTERFACE ONNX_ML=1 ONNX_NAMESPACE=onnx)
endif()
