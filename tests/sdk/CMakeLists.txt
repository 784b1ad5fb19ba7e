foreach(model burgers gas water)
  incell_add_plugin(twin-${model} twins/twin_${model}.cpp)
  set_target_properties(twin-${model} PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/twins)
endforeach()

incell_add_plugin(channel fixtures/channel.cpp)
incell_add_plugin(chain QUICK_BUILD fixtures/chain.cpp)
# One source, built without today's SDK and with it.
add_library(frozen MODULE frozen/frozen.c)
configure_file(frozen/frozen.c rebuilt.c COPYONLY)
add_library(rebuilt MODULE ${CMAKE_CURRENT_BINARY_DIR}/rebuilt.c)
target_include_directories(rebuilt PRIVATE ${PROJECT_SOURCE_DIR}/sdk/include)
set_target_properties(channel chain frozen rebuilt PROPERTIES
  PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

incell_add_tests(InCell::sdk)
incell_add_pytest()
