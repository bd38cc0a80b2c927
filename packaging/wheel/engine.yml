# What the second wheel takes from conda-forge, which cannot share an environment with the rest.
name: batteryrul-wheel-engine
channels:
  - conda-forge
  - nodefaults
dependencies:
  # It was built for the C++ library of a system with glibc 2.28, and only writes our own models.
  - libprotobuf=3.19.4
  # For its header and its licence.
  - libxgboost=3.2.0=cpu*
