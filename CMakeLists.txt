cmake_minimum_required(VERSION 3.22)
project(kdt VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Video coding and conflict analysis for fixed traffic cameras")

option(KDT_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(KDT_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endif()

include(cmake/Targets.cmake)
include(cmake/Dependencies.cmake)

add_subdirectory(pipeline)
add_subdirectory(tracking)
add_subdirectory(codec)
add_subdirectory(samples)
add_subdirectory(tools)
if(KDT_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
