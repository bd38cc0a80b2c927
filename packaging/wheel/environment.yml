# What scripts/wheels builds with. Each shared library here must need no more of the C++ library
# than a system with glibc 2.28 has, and none may be under the GPL.
name: batteryrul-wheel
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gcc=14
  - gxx=14
  - sysroot_linux-64=2.28
  - binutils
  - cmake>=3.22
  - ninja
  - ccache
  - pkg-config
  - git
  - patchelf
  - python=3.11
  - pip
  - cli11
  - nlohmann_json
  - spdlog
  - openssl
  # The one that mend-highway is for.
  - libhwy=1.1
  - eigen
  - libboost-headers
  - libarchive=*=lgpl*
  - zlib
  - libmatio
  - hdf5=1.14
  - mdbtools
  - glib
  - uchardet
  - fast_float
  # Later ones, and the other builds of libxml2, bring ICU, which is 15 MB.
  - libcurl=8.18
  - libxml2-16=2.15.4=hbdfff7e_1
