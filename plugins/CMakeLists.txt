# Every folder here is a model: its sources, a README.md, examples/ and perhaps options.cmake.
file(GLOB readmes CONFIGURE_DEPENDS */README.md)
add_custom_target(incell_plugins)
foreach(readme IN LISTS readmes)
  cmake_path(GET readme PARENT_PATH folder)
  cmake_path(GET folder FILENAME model)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  incell_add_plugin(${model} ${sources})
  include(${folder}/options.cmake OPTIONAL)
  add_dependencies(incell_plugins ${model})
  set_target_properties(${model} PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${INCELL_PLUGIN_DIR})
  install(TARGETS ${model} LIBRARY DESTINATION ${INCELL_PLUGIN_DIR})

  file(GLOB examples CONFIGURE_DEPENDS LIST_DIRECTORIES false ${folder}/examples/*)
  incell_provide(${INCELL_DATA_DIR}/examples/${model} ${readme} ${examples})
endforeach()
