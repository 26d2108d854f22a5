find_package(Boost 1.74 REQUIRED)
if(KDT_GEOMETRY_ONLY)
  return()
endif()

include(${CMAKE_CURRENT_LIST_DIR}/Libraries.cmake)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(nlohmann_json 3.11 REQUIRED)

if(KDT_BUILD_PROGRAM)
  find_package(Boost 1.74 REQUIRED COMPONENTS program_options)
  find_path(MUSTACHE_INCLUDE_DIR kainjow/mustache.hpp REQUIRED)
endif()
