find_package(fmt REQUIRED)

# A tree for editing and rebuilding can do without the shared library.
option(INCELL_LIBRARY "Build the shared library of InCell::engine" ${CMAKE_UNITY_BUILD})
if(INCELL_LIBRARY)
  # With hidden symbols, such code is as fast as an executable's.
  set(CMAKE_POSITION_INDEPENDENT_CODE ON)
  set(CMAKE_CXX_VISIBILITY_PRESET hidden)
  set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
endif()

# Makes the library incell_FOLDER of the current folder's sources. The arguments are what it uses.
function(incell_add_layer)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME layer)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(incell_${layer} STATIC ${sources})
  target_include_directories(incell_${layer} PUBLIC ${PROJECT_SOURCE_DIR}/framework)
  target_link_libraries(incell_${layer} PUBLIC fmt::fmt ${ARGN})
endfunction()

# Each layer depends only on those before it.
foreach(layer base numerics model plugin problem parallel scheme simulation io driver check cli)
  add_subdirectory(${layer})
endforeach()

# Optimisation takes much of the compile time, and only the time loop needs all of it.
if(INCELL_SANITIZE)
  target_compile_options(incell_numerics PRIVATE -O1)
  target_compile_options(incell_model PRIVATE -O1)
  target_compile_options(incell_scheme PRIVATE -O1)
  foreach(cold_layer base plugin io driver check cli)
    target_compile_options(incell_${cold_layer} PRIVATE ${INCELL_COLD_CODE})
  endforeach()
elseif(CMAKE_UNITY_BUILD)
  foreach(cold_layer io driver check cli)
    target_compile_options(incell_${cold_layer} PRIVATE $<$<CONFIG:Release>:-O1>)
  endforeach()
endif()
