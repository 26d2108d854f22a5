find_package(Catch2 2.13 REQUIRED)
include(Catch)

add_library(kdt_test_main STATIC support/main.cpp)
kdt_configure_target(kdt_test_main)
target_include_directories(kdt_test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(kdt_test_main PUBLIC Catch2::Catch2 fmt::fmt)

# kdt_add_test(NAME SOURCES file... LIBRARIES target...) builds test_NAME and registers its cases.
function(kdt_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(test_${name} ${arg_SOURCES})
  kdt_configure_target(test_${name})
  # Test code is slow to optimise and gains little from it.
  target_compile_options(test_${name} PRIVATE -O1)
  target_link_libraries(test_${name} PRIVATE kdt_test_main ${arg_LIBRARIES})
  catch_discover_tests(test_${name} TEST_PREFIX "${name}: ")
endfunction()

add_subdirectory(oracles)
add_subdirectory(pipeline)
add_subdirectory(tracking)
add_subdirectory(codec)
add_subdirectory(tools)
