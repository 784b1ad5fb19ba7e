# Installs the notice of a library whose code is compiled in. The other arguments are the names that
# distributions give its package. -DINCELL_NOTICE_library=FILE gives another file.
function(incell_install_notice library)
  foreach(prefix IN LISTS CMAKE_PREFIX_PATH CMAKE_SYSTEM_PREFIX_PATH)
    foreach(package IN LISTS ARGN)
      list(APPEND folders ${prefix}/share/doc/${package} ${prefix}/share/licenses/${package})
      # conda keeps a package's licence in its cache, and the environment says where that is.
      file(GLOB records ${prefix}/conda-meta/${package}-[0-9]*.json)
      foreach(record IN LISTS records)
        file(READ ${record} facts)
        string(JSON cached ERROR_VARIABLE unknown GET "${facts}" extracted_package_dir)
        list(APPEND folders ${cached}/info/licenses)
      endforeach()
    endforeach()
  endforeach()
  find_file(INCELL_NOTICE_${library} NAMES copyright COPYRIGHT LICENSE LICENSE.txt LICENSE.MIT COPYING.MPL2
            PATHS ${folders} NO_DEFAULT_PATH)
  if(NOT INCELL_NOTICE_${library})
    message(WARNING "The notice of ${library} was not found, and packages will lack it. "
                    "Give it as -DINCELL_NOTICE_${library}=FILE.")
    return()
  endif()
  file(REAL_PATH ${INCELL_NOTICE_${library}} notice)
  install(FILES ${notice} DESTINATION share/doc/incell/notices RENAME ${library}.txt)
endfunction()

incell_install_notice(eigen libeigen3-dev eigen3-devel eigen)
incell_install_notice(date libhowardhinnant-date-dev date-devel howardhinnant_date)
incell_install_notice(udunits libudunits2-dev libudunits2 udunits2 udunits)
incell_install_notice(fmt libfmt-dev fmt)
incell_install_notice(nlohmann_json nlohmann-json3-dev json-devel nlohmann-json nlohmann_json)
incell_install_notice(tomlplusplus libtomlplusplus-dev tomlplusplus)
include(${CMAKE_CURRENT_LIST_DIR}/Dygraphs.cmake)
incell_install_notice(dygraphs)
