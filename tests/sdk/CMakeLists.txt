foreach(model burgers gas water)
  incell_add_plugin(twin-${model} twins/twin_${model}.cpp)
  set_target_properties(twin-${model} PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/twins)
endforeach()
