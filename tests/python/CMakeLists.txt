find_package(Python REQUIRED COMPONENTS Interpreter)

# One run for all, since they share the sample and its analysis.
add_test(NAME "python: the package" COMMAND Python::Interpreter -B -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties("python: the package" PROPERTIES TIMEOUT 900 ENVIRONMENT
                     "PYTHONPATH=${PROJECT_BINARY_DIR}/python;KDT=$<TARGET_FILE:kdt>")
