incell_add_layer(incell_problem incell_parallel)
# Or no loop with a comparison is vectorised.
target_compile_options(incell_scheme PRIVATE -fno-trapping-math)
set(kernels plane/plane_kernels.cpp source/source_kernels.cpp
            line/kernels.cpp line/predictor_kernels.cpp line/stencil_kernels.cpp line/uneven_kernels.cpp
            line/wave_kernels.cpp)
# No vector crosses a call that is not inlined, so g++'s note on how it would be passed is idle.
set_source_files_properties(${kernels} PROPERTIES
  COMPILE_OPTIONS "-O3;-Wno-psabi" SKIP_UNITY_BUILD_INCLUSION ON)
# g++ would turn the limiter's minima and maxima into branches. clang-tidy reads the sanitized build's flags.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND NOT INCELL_SANITIZE)
  set_property(SOURCE ${kernels} APPEND PROPERTY COMPILE_OPTIONS -fno-thread-jumps)
endif()
# clang++ leaves the reductions of maxima scalar, and would warn of it.
set_property(SOURCE ${kernels} APPEND PROPERTY COMPILE_OPTIONS
             $<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>)
