# All that the engine and the Python package need to build, without root. See docs/installing.md.
name: incell
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gcc_linux-64
  - gxx_linux-64
  - cmake
  - ninja
  - make
  - pkg-config
  - libboost-devel
  - eigen
  - fmt
  - howardhinnant_date
  - libnetcdf
  - libtiff
  - muparser
  - nlohmann_json
  - openmpi
  - tomlplusplus
  - udunits2
  - zlib
  # This is the channel's only package with the JavaScript of dygraphs. R itself is not used.
  - r-dygraphs
  - python>=3.11
  - pip
