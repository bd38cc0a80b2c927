# Build it with: rattler-build build --recipe packaging/conda --channel conda-forge
package:
  name: batteryrul
  version: 0.5.0

source:
  path: ../..

build:
  number: 0
  script:
    env:
      BATTERYRUL_CSV_DIR: ${{ env.get("BATTERYRUL_CSV_DIR", default="") }}
    content:
      - cmake -S . -B build-package -G Ninja $CMAKE_ARGS -DCMAKE_PREFIX_PATH=$PREFIX -DBATTERYRUL_TESTS=OFF
        -DBATTERYRUL_PYTHON=ON -DPython_EXECUTABLE=$PYTHON -DBATTERYRUL_SITE_PACKAGES=$SP_DIR
      - cmake --build build-package --parallel $CPU_COUNT
      - cmake --install build-package --strip

requirements:
  build:
    - gcc_linux-64 14.*
    - gxx_linux-64 14.*
    - cmake >=3.22
    - ninja
    - pkg-config
    - git
  host:
    - python 3.12.*
    - nanobind
    - libtorch >=2.5 cpu_generic*
    - cli11
    - nlohmann_json
    - spdlog
    - fmt
    - openssl
    - libhwy
    - eigen
    - libboost-headers
    - libxgboost * cpu*
    - dlib-cpp
    - libblas
    - liblapack
    - onnx
    - libprotobuf
    - libabseil
    - libarchive
    - zlib
    - libmatio
    - hdf5
    - mdbtools
    - glib
    - uchardet
    - fast_float
    - libcurl
    - libarrow
    - libparquet >=21
  run:
    - ${{ pin_compatible("libxgboost", upper_bound="x") }}
    - ${{ pin_compatible("dlib-cpp", upper_bound="x.x") }}
    - ${{ pin_compatible("onnx", upper_bound="x.x") }}
    - ${{ pin_compatible("mdbtools", upper_bound="x") }}
    - uchardet
    - narwhals >=2
    - pandas
    - pyarrow

tests:
  - script:
      - batteryrul simulate --cells 3 --cycles 180 --out running
      - batteryrul predict --data running
      - batteryrul simulate --cells 40 --out runs/simulated_fleet
      - batteryrul train --config quickstart --set train.epochs=2 --out run
      - python -c "import batteryrul; batteryrul.assess('running')"

about:
  summary: Reads battery cycling data, trains models on it, and says how long a cell will last
  license: MIT
  license_file: LICENSE
