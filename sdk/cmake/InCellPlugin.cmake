# incell_add_plugin(NAME SOURCE...) makes the target NAME, which builds the plugin NAME.so.
function(incell_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  target_link_libraries(${name} PRIVATE InCell::sdk m)
  set_target_properties(${name} PROPERTIES
    PREFIX "" CXX_STANDARD 20 C_VISIBILITY_PRESET hidden CXX_VISIBILITY_PRESET hidden)

  # The first two let the loops vectorise. The last keeps the bits the same at every vector width.
  target_compile_options(${name} PRIVATE -fno-math-errno -fno-trapping-math -ffp-contract=off)
  if(INCELL_SANITIZE)
    target_compile_options(${name} PRIVATE -O1)
  else()
    # Whole matrices must dissolve into registers, and whole models into the loops.
    target_compile_options(${name} PRIVATE
      $<$<NOT:$<CONFIG:Debug>>:-O3>
      $<$<COMPILE_LANG_AND_ID:CXX,GNU>:--param=sra-max-scalarization-size-Ospeed=8192>
      "$<$<COMPILE_LANG_AND_ID:CXX,Clang>:SHELL:-mllvm -inline-threshold=100000>"
      $<$<COMPILE_LANG_AND_ID:CXX,Clang>:-Wno-pass-failed>)
    target_link_options(${name} PRIVATE LINKER:--no-undefined)
  endif()
  target_link_options(${name} PRIVATE
    "LINKER:--version-script=${CMAKE_CURRENT_FUNCTION_LIST_DIR}/exports.map")
endfunction()
