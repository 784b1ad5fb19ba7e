find_package(nlohmann_json REQUIRED)
find_package(ZLIB REQUIRED)
incell_add_layer(incell_config incell_run)
target_link_libraries(incell_output PRIVATE nlohmann_json::nlohmann_json ZLIB::ZLIB)
