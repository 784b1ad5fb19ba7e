find_package(tomlplusplus REQUIRED)
find_package(muparser REQUIRED)
incell_add_layer(incell_loading incell_scheme)
target_link_libraries(incell_config PRIVATE tomlplusplus::tomlplusplus muparser::muparser)
