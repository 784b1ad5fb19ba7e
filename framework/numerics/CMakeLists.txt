find_package(Eigen3 REQUIRED NO_MODULE)
find_package(Boost 1.74 REQUIRED CONFIG)
incell_add_layer(incell_base InCell::sdk)
target_link_libraries(incell_numerics PRIVATE Eigen3::Eigen Boost::headers)
target_compile_options(incell_numerics PRIVATE -fopenmp-simd)
# g++ 16 warns of a branch of std::sort for long ranges, which a State never takes.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 16)
  target_compile_options(incell_numerics PRIVATE -Wno-array-bounds)
endif()
