cmake_minimum_required(VERSION 3.22)
project(InCell VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Exact shocks for nonconservative hyperbolic systems")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# The vector kernels ask for -O3 themselves; the rest builds faster without it.
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

# One translation unit a folder builds in under half the time. Turn it off to edit and rebuild.
option(CMAKE_UNITY_BUILD "Compile each folder as one file" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
option(BUILD_TESTING "Build the tests" ON)
option(INCELL_WARNINGS_AS_ERRORS "Stop at a compiler warning" OFF)
option(INCELL_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

# Without contraction, the bits of a result do not depend on the vector width or on where a block starts.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -ffp-contract=off -fno-math-errno)
if(CMAKE_UNITY_BUILD)
  # This warning is for headers, and g++ takes each source that a unity file includes for one.
  add_compile_options($<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>)
endif()
if(INCELL_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()
if(INCELL_SANITIZE)
  # Testing every pointer for null and alignment adds half to the build. A null one faults anyway.
  # The next three add half again, and find little that the address sanitizer does not.
  add_compile_options(-fsanitize=address,undefined -fno-sanitize=null,alignment
                      -fno-sanitize=object-size,pointer-overflow,vptr -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
  # For code outside the time loop: checks as calls run more slowly, and compile a quarter faster.
  set(INCELL_COLD_CODE $<$<CXX_COMPILER_ID:GNU>:--param=asan-instrumentation-with-call-threshold=0>)
endif()

# The build tree has the layout of an installation, so the engine finds its files in one way.
set(INCELL_PLUGIN_DIR lib/incell/plugins)
set(INCELL_DATA_DIR share/incell)

add_subdirectory(sdk)
add_subdirectory(framework)
add_subdirectory(plugins)
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
