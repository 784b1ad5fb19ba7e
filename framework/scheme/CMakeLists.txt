find_package(OpenMP REQUIRED COMPONENTS CXX)
incell_add_layer(incell_model OpenMP::OpenMP_CXX)
set_source_files_properties(kernels.cpp PROPERTIES
  COMPILE_OPTIONS "-O3;-fno-trapping-math;$<$<CXX_COMPILER_ID:GNU>:-fno-thread-jumps>" SKIP_UNITY_BUILD_INCLUSION ON)
