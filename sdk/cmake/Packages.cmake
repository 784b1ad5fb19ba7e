# `cpack` in the build folder makes a .deb and a tarball; `cpack -G TGZ` makes the tarball alone.
set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_NAME incell)
set(CPACK_PACKAGE_VENDOR InCell)
set(CPACK_PACKAGE_CONTACT "The InCell project" CACHE STRING "The maintainer named in packages")
set(CPACK_PACKAGE_DESCRIPTION
    "An engine for hyperbolic systems u_t + A(u) u_x = S that rebuilds
discontinuities inside cells, with its models and an SDK for new ones.")
set(CPACK_PACKAGE_FILE_NAME incell-${PROJECT_VERSION}-linux-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
# The libraries are read from the binaries. Only authors of plugins need the tools.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake (>= 3.22), g++ | clang, make | ninja-build")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS openmpi-bin)

include(${CMAKE_CURRENT_LIST_DIR}/Notices.cmake)
install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/CITATION.cff
        DESTINATION share/doc/incell OPTIONAL)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION share/doc/incell)
include(CPack)
