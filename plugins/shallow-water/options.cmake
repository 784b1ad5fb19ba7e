# g++ would copy the arithmetic into both arms of each test for dry ground, which costs a tenth of the speed.
target_compile_options(shallow-water PRIVATE "$<$<CXX_COMPILER_ID:GNU>:SHELL:-fno-tree-pre -fno-thread-jumps>")
