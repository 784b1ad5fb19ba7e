# See netcdf_module.hpp for why this is not linked into the engine.
find_package(PkgConfig REQUIRED)
pkg_check_modules(NetCDF REQUIRED IMPORTED_TARGET netcdf)

pkg_check_modules(Tiff REQUIRED IMPORTED_TARGET libtiff-4)
add_library(incell_netcdf MODULE netcdf_file.cpp raster_files.cpp)
target_include_directories(incell_netcdf PRIVATE ${PROJECT_SOURCE_DIR}/framework)
target_link_libraries(incell_netcdf PRIVATE PkgConfig::NetCDF PkgConfig::Tiff ${CMAKE_DL_LIBS})
cmake_path(GET INCELL_PLUGIN_DIR PARENT_PATH folder)
set_target_properties(incell_netcdf PROPERTIES PREFIX "" OUTPUT_NAME netcdf CXX_VISIBILITY_PRESET hidden
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${folder})
install(TARGETS incell_netcdf LIBRARY DESTINATION ${folder})
