find_package(date REQUIRED)
find_package(Iconv REQUIRED)
find_package(Threads REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(ZLIB REQUIRED)
incell_add_layer(incell_simulation nlohmann_json::nlohmann_json)
target_link_libraries(incell_io PRIVATE
  date::date-tz Iconv::Iconv tomlplusplus::tomlplusplus ZLIB::ZLIB ${CMAKE_DL_LIBS})
# g++ takes a variable in the parser of date.h for unset.
target_compile_options(incell_io PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)

# These files are a module of their own.
set_source_files_properties(netcdf/netcdf_file.cpp netcdf/raster_files.cpp PROPERTIES HEADER_FILE_ONLY ON)
add_subdirectory(netcdf)
add_subdirectory(report)
