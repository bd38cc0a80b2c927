# All that the build and the tests need, for a machine without root. scripts/build makes this
# environment in .conda/ by itself. fast-cpp-csv-parser is not on conda-forge: see
# docs/guides/installing.md.
name: batteryrul
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gcc=14
  - gxx=14
  - binutils
  - cmake>=3.22
  - ninja
  - ccache
  - pkg-config
  - git
  - libtorch>=2.5=cpu_generic*
  - cli11
  - nlohmann_json
  - spdlog
  - openssl
  - libhwy
  - eigen
  - libboost-headers
  - libxgboost=*=cpu*
  - dlib-cpp
  - onnx
  - libprotobuf
  - libarchive
  - zlib
  - libmatio
  - hdf5
  - mdbtools
  - glib
  - uchardet
  - fast_float
  - libcurl
  - libparquet>=21
  - gtest
  - gmock
  - python
