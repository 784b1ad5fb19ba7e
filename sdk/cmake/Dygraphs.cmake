# Finds dygraphs: version 2 from Debian's libjs-dygraphs, or 1.1 from conda-forge's r-dygraphs.
find_path(DYGRAPHS_DIR NAMES dygraph-combined.js dygraph.min.js
          PATH_SUFFIXES share/javascript/dygraphs lib/R/library/dygraphs/htmlwidgets/lib/dygraphs
          DOC "The folder of dygraphs' script and of dygraph.css")
find_file(DYGRAPHS_SCRIPT NAMES dygraph.min.js dygraph-combined.js
          PATHS ${DYGRAPHS_DIR} NO_DEFAULT_PATH)
find_file(INCELL_NOTICE_dygraphs NAMES copyright LICENSE.txt NOTICE NO_DEFAULT_PATH
          PATHS ${DYGRAPHS_DIR}/../../doc/libjs-dygraphs ${DYGRAPHS_DIR}/.. ${DYGRAPHS_DIR}/../../..)
