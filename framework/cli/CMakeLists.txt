find_package(Boost 1.74 REQUIRED CONFIG COMPONENTS program_options)
incell_add_layer(incell_driver incell_check)
target_link_libraries(incell_cli PRIVATE Boost::program_options)

# The library holds main() too, so that the folder needs no list of its sources.
add_executable(engine $<TARGET_OBJECTS:incell_cli>)
target_link_libraries(engine PRIVATE incell_cli)
set_target_properties(engine PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_dependencies(engine incell_netcdf)
install(TARGETS engine RUNTIME DESTINATION bin)
