# This folder also builds by itself, against an installed kdt:
#     cmake -S samples -B /tmp/samples -DCMAKE_PREFIX_PATH=PREFIX
cmake_minimum_required(VERSION 3.22)
if(NOT TARGET kdt::kinetic)
  project(kdt_samples LANGUAGES CXX)
  find_package(kdt REQUIRED)
endif()

function(add_sample name)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE ${ARGN})
  if(COMMAND kdt_configure_target)
    kdt_configure_target(${name})
  endif()
endfunction()

add_sample(count_road_users kdt::media kdt::traffic)
add_sample(moving_points kdt::kinetic)
add_sample(privacy_mask kdt::archive kdt::encoder)
add_sample(study_counts kdt::archive kdt::traffic)

# The junction that kdt sample renders is a part of the program.
if(NOT COMMAND kdt_add_library)
  return()
endif()
kdt_add_library(sample
  src/junction/bodies.cpp
  src/junction/ground.cpp
  src/junction/light.cpp
  src/junction/model.cpp
  src/junction/renderer.cpp
  src/junction/sample.cpp
  src/junction/scenery.cpp
  src/junction/script.cpp
  src/junction/tables.cpp)
target_link_libraries(kdt_sample PUBLIC kdt::core kdt::kinetic PRIVATE kdt::conflicts)
target_compile_options(kdt_sample PRIVATE -fno-math-errno -fno-trapping-math)
