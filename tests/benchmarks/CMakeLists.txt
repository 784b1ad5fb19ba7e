# The baseline is built for this processor alone, as someone would who wrote it for one problem.
add_executable(fused_loop fused_loop.cpp)
target_compile_options(fused_loop PRIVATE -O3 -fno-trapping-math -fopenmp-simd)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64")
  target_compile_options(fused_loop PRIVATE -march=native -mprefer-vector-width=512)
endif()
set_target_properties(fused_loop PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
