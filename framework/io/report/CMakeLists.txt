include(${PROJECT_SOURCE_DIR}/sdk/cmake/Dygraphs.cmake)
if(NOT DYGRAPHS_SCRIPT)
  message(FATAL_ERROR "dygraphs was not found. Install it, or give its folder as -DDYGRAPHS_DIR.")
endif()

# Adds a line to page_asset() that returns the file's text.
function(incell_embed name file)
  file(READ ${file} text)
  # A browser would look for the source map beside the page.
  string(REGEX REPLACE "//# sourceMappingURL=[^\n]*" "" text "${text}")
  set(assets "${assets}  if (name == \"${name}\") return R\"asset(${text})asset\";\n" PARENT_SCOPE)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
endfunction()

file(GLOB page_files CONFIGURE_DEPENDS page/*)
foreach(file IN LISTS page_files)
  cmake_path(GET file FILENAME name)
  incell_embed(${name} ${file})
endforeach()
incell_embed(dygraph.js ${DYGRAPHS_SCRIPT})
incell_embed(dygraph.css ${DYGRAPHS_DIR}/dygraph.css)
# Without this file, the pages still hold the notice at the top of the script.
if(INCELL_NOTICE_dygraphs)
  incell_embed(dygraph.licence ${INCELL_NOTICE_dygraphs})
endif()

configure_file(assets.cpp.in assets.cpp @ONLY)
target_sources(incell_io PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/assets.cpp)
target_compile_options(incell_io PRIVATE -Wno-overlength-strings)
