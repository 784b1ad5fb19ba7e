# g++ would copy the arithmetic into both arms of each test for dry ground, which costs a tenth of the speed.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND NOT INCELL_SANITIZE)
  target_compile_options(shallow-water PRIVATE -fno-tree-pre -fno-thread-jumps)
endif()
