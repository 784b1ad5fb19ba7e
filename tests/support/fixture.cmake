# Makes NAME.so in the current build folder from a fixture, with the other arguments as definitions.
function(incell_add_fixture name source)
  add_library(fixture-${name} MODULE fixtures/${source})
  target_link_libraries(fixture-${name} PRIVATE InCell::sdk m)
  target_compile_definitions(fixture-${name} PRIVATE ${ARGN})
  set_target_properties(fixture-${name} PROPERTIES PREFIX "" OUTPUT_NAME ${name})
endfunction()
