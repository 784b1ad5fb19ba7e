file(GLOB models CONFIGURE_DEPENDS models/*/model.cpp)
foreach(source IN LISTS models)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME name)
  incell_add_plugin(gallery-${name} QUICK_BUILD ${source})
  # The sources stand as a newcomer wrote them, so neither warnings nor linters apply.
  target_compile_options(gallery-${name} PRIVATE -w)
  set_target_properties(gallery-${name} PROPERTIES OUTPUT_NAME ${name} EXPORT_COMPILE_COMMANDS OFF)
endforeach()

incell_add_plugin(wavy QUICK_BUILD fixtures/wavy.cpp)

incell_add_pytest()
