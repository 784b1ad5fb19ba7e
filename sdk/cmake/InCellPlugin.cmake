# incell_add_plugin(NAME [QUICK_BUILD] SOURCE...) makes the target NAME, which builds NAME.so.
# With QUICK_BUILD it has no vector loops: it gives the same bits, builds sooner and runs slower.
function(incell_add_plugin name)
  cmake_parse_arguments(PARSE_ARGV 1 plugin QUICK_BUILD "" "")
  add_library(${name} MODULE ${plugin_UNPARSED_ARGUMENTS})
  target_link_libraries(${name} PRIVATE InCell::sdk -lm)
  set_target_properties(${name} PROPERTIES
    PREFIX "" C_VISIBILITY_PRESET hidden CXX_VISIBILITY_PRESET hidden)
  if(CMAKE_CXX_COMPILER_LOADED)
    target_compile_features(${name} PRIVATE cxx_std_20)
  endif()

  # The first two let the loops vectorise. The last keeps the bits the same at every vector width.
  target_compile_options(${name} PRIVATE -fno-math-errno -fno-trapping-math -ffp-contract=off)
  if(INCELL_SANITIZE OR plugin_QUICK_BUILD)
    target_compile_options(${name} PRIVATE -O1)
    target_compile_definitions(${name} PRIVATE INCELL_QUICK_BUILD)
  else()
    # Whole models must dissolve into the loops, matrices into registers, and no load may move
    # into a branch. Scheduling fills the wait for a root or a quotient. The loops take whole
    # vectors, so a second, narrower loop for the remainder would only double the compile time.
    set(gnu $<COMPILE_LANG_AND_ID:CXX,GNU>)
    set(clang $<COMPILE_LANG_AND_ID:CXX,Clang>)
    target_compile_options(${name} PRIVATE
      $<$<NOT:$<CONFIG:Debug>>:-O3>
      $<${gnu}:--param=sra-max-scalarization-size-Ospeed=8192>
      $<${gnu}:--param=sink-frequency-threshold=0>
      $<${gnu}:--param=vect-epilogues-nomask=0>
      "$<${gnu}:SHELL:-fno-gcse-after-reload -fschedule-insns -fsched-pressure>"
      "$<${clang}:SHELL:-mllvm -inline-threshold=100000>"
      $<${clang}:-Wno-pass-failed>)
  endif()
  if(INCELL_SANITIZE)
    # Models pass small vectors by value, and a watch on each one's scope doubles the compile time.
    target_compile_options(${name} PRIVATE -fno-sanitize-address-use-after-scope)
  else()
    target_link_options(${name} PRIVATE LINKER:--no-undefined)
  endif()
  # Unlike -Wl, -Xlinker takes a path with a comma.
  target_link_options(${name} PRIVATE
    "SHELL:-Xlinker \"--version-script=${CMAKE_CURRENT_FUNCTION_LIST_DIR}/exports.map\"")
endfunction()
