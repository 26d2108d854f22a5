find_package(Catch2 2.13 REQUIRED)
include(Catch)

add_library(kdt_test_main STATIC support/folder.cpp support/main.cpp support/process.cpp)
kdt_configure_target(kdt_test_main)
target_include_directories(kdt_test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(kdt_test_main PUBLIC Catch2::Catch2 fmt::fmt kdt_insides)
target_compile_options(kdt_test_main PRIVATE -O0)
set_source_files_properties(support/process.cpp PROPERTIES
                            COMPILE_DEFINITIONS KDT_PROGRAM="$<TARGET_FILE:kdt>")

add_library(kdt_test_clips STATIC support/clips.cpp)
kdt_configure_target(kdt_test_clips)
target_link_libraries(kdt_test_clips PUBLIC kdt_test_main kdt::media)

add_library(kdt_test_browser STATIC support/browser.cpp support/chromium.cpp support/firefox.cpp)
kdt_configure_target(kdt_test_browser)
target_compile_options(kdt_test_browser PRIVATE -O0)
target_link_libraries(kdt_test_browser PUBLIC kdt_test_main nlohmann_json::nlohmann_json
                      PRIVATE Boost::headers)

# kdt_add_test(NAME [RUNS_KDT] SOURCES file... LIBRARIES target...) builds test_NAME and registers
# its cases. Those tagged [browser] are registered again for Firefox.
function(kdt_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "RUNS_KDT" "" "SOURCES;LIBRARIES")
  add_executable(test_${name} ${arg_SOURCES})
  kdt_configure_target(test_${name})
  kdt_precompile_when_sanitized(test_${name} <catch2/catch.hpp> <fmt/core.h> <nlohmann/json.hpp>)
  # Test code is slow to optimise and gains little from it, least of all where it runs programs.
  target_compile_options(test_${name} PRIVATE $<IF:$<BOOL:${arg_RUNS_KDT}>,-O0,-O1>)
  target_link_libraries(test_${name} PRIVATE kdt_test_main ${arg_LIBRARIES})
  if(arg_RUNS_KDT)
    add_dependencies(test_${name} kdt)
  endif()
  catch_discover_tests(test_${name} TEST_PREFIX "${name}: "
                       PROPERTIES SKIP_REGULAR_EXPRESSION SKIPPED: TIMEOUT 900)
  # The sanitizers would see nothing new in a second browser.
  if(kdt_test_browser IN_LIST arg_LIBRARIES AND NOT CMAKE_BUILD_TYPE STREQUAL Sanitized)
    catch_discover_tests(test_${name} TEST_SPEC [browser] TEST_PREFIX "${name}: "
                         TEST_SUFFIX " (Firefox)"
                         PROPERTIES SKIP_REGULAR_EXPRESSION SKIPPED: TIMEOUT 900
                                    ENVIRONMENT KDT_BROWSER=firefox-esr)
  endif()
endfunction()

add_subdirectory(oracles)
add_subdirectory(pipeline)
add_subdirectory(tracking)
add_subdirectory(codec)
add_subdirectory(tools)
add_subdirectory(fuzz)
if(KDT_BUILD_PYTHON)
  add_subdirectory(python)
endif()
