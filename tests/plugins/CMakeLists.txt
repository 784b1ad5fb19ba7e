# Python loads the plugins itself here, so the sanitizer's library has to come first.
if(INCELL_SANITIZE)
  foreach(library asan stdc++)
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=lib${library}.so
                    OUTPUT_VARIABLE path OUTPUT_STRIP_TRAILING_WHITESPACE)
    string(APPEND preload "${path}:")
  endforeach()
  set(environment LD_PRELOAD=${preload} ASAN_OPTIONS=detect_leaks=0)
endif()
incell_add_pytest(${environment})
