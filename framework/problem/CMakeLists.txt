find_package(muparser REQUIRED)
find_path(UDUNITS_INCLUDE_DIR udunits2.h PATH_SUFFIXES udunits2 REQUIRED)
find_library(UDUNITS_LIBRARY udunits2 REQUIRED)
incell_add_layer(incell_plugin)
target_include_directories(incell_problem SYSTEM PRIVATE ${UDUNITS_INCLUDE_DIR})
target_link_libraries(incell_problem PRIVATE muparser::muparser ${UDUNITS_LIBRARY})
set_source_files_properties(expression.cpp PROPERTIES
  COMPILE_OPTIONS "-O2;-fopenmp-simd;-fno-trapping-math;$<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>"
  SKIP_UNITY_BUILD_INCLUSION ON)

# The installation has the database of units, so that a wheel or a moved prefix finds it.
find_path(UDUNITS_DATA_DIR udunits2.xml PATH_SUFFIXES share/xml/udunits share/udunits REQUIRED)
file(GLOB unit_files ${UDUNITS_DATA_DIR}/udunits2*.xml)
incell_provide(${INCELL_DATA_DIR}/units ${unit_files})
