find_package(Catch2 REQUIRED)
# Not every distribution has Catch2's main ready built.
if(TARGET Catch2::Catch2WithMain)
  add_library(incell_catch_main INTERFACE)
  target_link_libraries(incell_catch_main INTERFACE Catch2::Catch2WithMain)
else()
  add_library(incell_catch_main OBJECT support/catch_main.cpp)
  target_link_libraries(incell_catch_main PUBLIC Catch2::Catch2)
  target_compile_options(incell_catch_main PRIVATE -O0 -fno-sanitize=all)
endif()

# Makes the test program test_FOLDER of the current folder's sources. The arguments are what it
# uses. It lies beside the engine, and so finds the bundled plugins as the engine does.
function(incell_add_tests)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME suite)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(test_${suite} ${sources})
  target_include_directories(test_${suite} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(test_${suite} PRIVATE incell_catch_main ${ARGN})
  target_compile_options(test_${suite} PRIVATE -O0 ${INCELL_COLD_CODE})
  set_target_properties(test_${suite} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  add_test(NAME ${suite} COMMAND test_${suite})
endfunction()

# Makes tests/NAME of NAME.cpp, a solver that stands apart from the engine and runs at full speed.
function(incell_add_native_program name)
  add_executable(${name} ${name}.cpp)
  target_compile_options(${name} PRIVATE -O3 -fno-trapping-math -fopenmp-simd -fno-sanitize=all)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64")
    target_compile_options(${name} PRIVATE -march=native -mprefer-vector-width=512)
  endif()
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
endfunction()

# Where Python loads a sanitized plugin itself, the sanitizer's library has to come first.
if(INCELL_SANITIZE)
  foreach(library asan stdc++)
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=lib${library}.so
                    OUTPUT_VARIABLE path OUTPUT_STRIP_TRAILING_WHITESPACE)
    string(APPEND preload "${path}:")
  endforeach()
  set(INCELL_PRELOAD LD_PRELOAD=${preload} ASAN_OPTIONS=detect_leaks=0)
endif()

# Runs the current folder's Python tests with the distribution's pytest. See conftest.py.
# The arguments are more environment variables.
find_program(INCELL_PYTHON python3 PATHS /usr/bin NO_DEFAULT_PATH)
find_program(INCELL_PYTHON python3 REQUIRED)
function(incell_add_pytest)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME suite)
  file(GLOB files CONFIGURE_DEPENDS test_*.py)
  if(INCELL_SANITIZE)
    set(options --sample)
  endif()
  # Every file starts its own Python, where pytest's plugins and spinning BLAS threads only cost time.
  set(environment INCELL_BUILD_DIR=${PROJECT_BINARY_DIR} PYTEST_DISABLE_PLUGIN_AUTOLOAD=1
                  OPENBLAS_NUM_THREADS=1 ${ARGN})
  foreach(file IN LISTS files)
    cmake_path(GET file STEM stem)
    add_test(NAME ${suite}/${stem}
             COMMAND ${INCELL_PYTHON} -B -m pytest -q -p no:cacheprovider ${options} ${file})
    set_tests_properties(${suite}/${stem} PROPERTIES ENVIRONMENT "${environment}" SKIP_RETURN_CODE 5)
    # Files with long tests start first, so that no core waits for one at the end.
    file(STRINGS ${file} long_tests REGEX "mark\\.long")
    list(LENGTH long_tests cost)
    set_tests_properties(${suite}/${stem} PROPERTIES COST ${cost})
    file(STRINGS ${file} loads_plugins REGEX "^(from|import) c_boundary")
    if(loads_plugins)
      set_property(TEST ${suite}/${stem} APPEND PROPERTY ENVIRONMENT ${INCELL_PRELOAD})
    endif()
  endforeach()
endfunction()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite IN LISTS suites)
  cmake_path(GET suite PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
