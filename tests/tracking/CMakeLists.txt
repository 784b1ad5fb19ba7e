incell_add_tests(incell_simulation)
target_compile_definitions(test_tracking PRIVATE INCELL_TESTS_DIR="${PROJECT_BINARY_DIR}/tests")
