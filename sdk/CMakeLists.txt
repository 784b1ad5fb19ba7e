add_library(incell_sdk INTERFACE)
add_library(InCell::sdk ALIAS incell_sdk)
target_include_directories(incell_sdk INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
include(cmake/InCellPlugin.cmake)
