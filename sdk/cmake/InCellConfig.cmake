# find_package(InCell) gives the target InCell::sdk and the function incell_add_plugin.
include("${CMAKE_CURRENT_LIST_DIR}/InCellTargets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/InCellPlugin.cmake")
